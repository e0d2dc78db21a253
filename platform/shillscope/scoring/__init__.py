"""From tables and settings to scores, with no database: what runs, benchmarks and `detect` share."""

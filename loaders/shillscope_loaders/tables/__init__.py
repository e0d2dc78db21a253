"""Step 3: records to typed tables. Which column is which field, and what its values mean."""

from shillscope_tables.kinds import REQUIRED, SCHEMAS, TIME, conform

__all__ = ["REQUIRED", "SCHEMAS", "TIME", "conform"]

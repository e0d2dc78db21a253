"""Step 2: bytes to records, as CSV, JSON, Parquet or a workbook holds them. No field is understood yet."""

"""Sizes far above real use, past which input is refused. docs/inputs.md lists them."""

MIB = 1 << 20

LINE_BYTES = 32 * MIB  # also one JSON record
FIELD_BYTES = MIB
ID_BYTES = 1024
COLUMNS = 2000
NESTING = 900  # Python's own parser gives up near 1,000
ARCHIVE_DEPTH = 3
WORKBOOK_BYTES = 1024 * MIB  # unpacked; a sheet is read whole
SHEET_CELLS = 50_000_000  # from A1 to the last row and column in use
EXPANSION = 500  # unpacked bytes for each packed byte ...
EXPANSION_FLOOR = 128 * MIB  # ... once this much has been unpacked

BLOCK_BYTES = 4 * MIB
BATCH_ROWS = 100_000
QUOTED_CHARACTERS = 2000  # of a rejected row

"""What a load did."""

from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass
class FileSummary:
    """Counts are rows of the six tables; one record of a rich format can give several."""

    file: str
    status: Literal["loaded", "skipped", "refused", "previewed"]
    format: str | None = None
    read: int = 0
    new: int = 0
    already_there: int = 0
    rejected: int = 0
    tables: dict[str, int] = field(default_factory=dict)  # accepted rows by kind
    reasons: dict[str, int] = field(default_factory=dict)  # rejected rows by cause
    rejected_file: str | None = None
    message: str | None = None  # why it was skipped or refused
    notes: list[str] = field(default_factory=list)
    mapping: dict[str, str] = field(default_factory=dict)  # field -> column
    first_rows: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # only in a dry run

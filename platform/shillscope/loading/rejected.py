"""The rows that were not loaded, kept where they can be looked at."""

import csv
import re
import shutil
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from shillscope.text import for_spreadsheet
from shillscope_loaders.source import Rejection


class RejectedRows:
    def __init__(self, scratch: Path) -> None:
        self.reasons: Counter[str] = Counter()
        self.first: Rejection | None = None
        self._scratch = scratch

    def add(self, rejections: Iterable[Rejection]) -> None:
        with self._scratch.open("a", encoding="utf-8", errors="backslashreplace", newline="") as file:
            rows = csv.writer(file)
            for rejection in rejections:
                if self.first is None:
                    self.first = rejection
                    rows.writerow(["line", "reason", "content"])
                self.reasons[rejection.reason.partition(": ")[0]] += 1
                texts = map(for_spreadsheet, (rejection.reason, rejection.content))
                rows.writerow([rejection.line or "", *texts])

    def keep(self, folder: Path, source_name: str, load_id: str) -> Path | None:
        if self.first is None:
            return None
        folder.mkdir(exist_ok=True)
        stem = re.sub(r"[^\w.-]", "_", Path(source_name).name)[-60:]
        return Path(shutil.move(self._scratch, folder / f"{stem}.{load_id[:8]}.csv"))

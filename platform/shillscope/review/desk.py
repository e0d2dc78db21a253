"""
Where decisions wait for the writers' lock, which a run may hold for minutes.

Each is saved to a file first, so that neither a crash nor Ctrl-C loses it. One thread records them in order.
"""

import json
import logging
import threading
import time
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from shillscope.errors import ShillscopeError, UsageError
from shillscope.files import write_text
from shillscope.progress import Progress
from shillscope.store import review, verdicts
from shillscope.store.access import Store
from shillscope.store.lock import Writer
from shillscope.text import counted

_PATIENCE = 5  # seconds that a click waits for its verdict, unless another writer is in the way
_RETRY_SECONDS = 5
_BUSY = "Another command is writing to this workspace."

log = logging.getLogger("shillscope")


@dataclass(frozen=True)
class Decision:
    key: str  # the same for a form that is sent twice
    verdict: str | None = None
    accounts: list[str] = field(default_factory=list)  # exactly those that the button named
    finding: str | None = None
    note: str | None = None
    spares: bool = False  # in the files of earlier releases: it is for those of `accounts` without a verdict
    undoes: int | None = None  # an entry of the log, in place of a verdict
    by: str | None = None
    undecided: bool = False  # the button named them as having no verdict, so it must overrule none
    whom: str | None = None  # it and `title`, the finding's, are for telling the person what was done
    title: str | None = None


@dataclass(frozen=True)
class Outcome:
    decision: Decision
    number: int | None = None  # of its entry in the log
    refusal: str | None = None  # with neither, it was taken back


class Desk(Progress):
    def __init__(self, home: Path, by: str | None) -> None:
        self.obstacle: str | None = None  # why the decisions are waiting
        self.by = by or verdicts.user_name()
        self.deciding = threading.Lock()  # held from checking what a page showed until its decision is here
        self._folder = home / "waiting-verdicts"
        self._store = Store(home, self)
        self._waiting = {file: _read(file) for file in sorted(self._folder.glob("[0-9]*.json"))}
        self._outcomes: dict[str, Outcome] = {}
        self._refused: list[Outcome] = []
        self._changed = threading.Condition()  # guards those three
        self._recording = threading.Lock()  # held while a decision can no longer be taken back
        self._closed = False
        threading.Thread(target=self._work, daemon=True).start()

    def note(self, message: str) -> None:
        """The store has something to say only when it must wait."""
        self._held_up(_BUSY)

    def waiting(self) -> list[Decision]:
        with self._changed:
            return list(self._waiting.values())

    def outcome(self, key: str) -> Outcome | None:
        return self._outcomes.get(key)

    def decision(self, key: str) -> Decision | None:
        """Whether it waits or is settled."""
        with self._changed:
            if file := self._file_of(key):
                return self._waiting[file]
            return self._outcomes[key].decision if key in self._outcomes else None

    def news(self, key: str) -> list[Outcome]:
        """Every refusal, since the person may have gone on; and this outcome, while it is the latest."""
        with self._changed:
            latest = [self._outcomes[key]] if next(reversed(self._outcomes), None) == key else []
            return self._refused + [outcome for outcome in latest if outcome not in self._refused]

    def submit(self, decision: Decision) -> None:
        """Returns once it is recorded, or is safely waiting."""
        with self._changed:
            if not self.decision(decision.key):
                decision, file = replace(decision, by=self.by), self._folder / f"{time.time_ns()}.json"
                self._folder.mkdir(exist_ok=True)
                write_text(file, json.dumps(asdict(decision)), mode=0o600)
                self._waiting[file] = decision
                self._changed.notify_all()
            self._changed.wait_for(lambda: decision.key in self._outcomes or self.obstacle, _PATIENCE)

    def take_back(self, key: str, request: str) -> bool:
        """False if it is no longer waiting. `request` is the key of the form that asks for this."""
        with self._recording, self._changed:
            if file := self._file_of(key):
                self._settle(file, Outcome(self._waiting[file]))
                self._outcomes[request] = self._outcomes[key]
            return file is not None

    def close(self) -> None:
        with self._recording, self._changed:
            self._closed = True
            self._changed.notify_all()

    def _work(self) -> None:
        while self._has_work():
            try:
                with self._store.turn():
                    if self._next():  # or it was taken back while we waited
                        with self._store.writing() as writer:
                            self._held_up(None)
                            self._record_all(writer)
                self._held_up(None)
            except Exception as error:  # the decisions stay, and are tried again
                if not isinstance(error, ShillscopeError | OSError):
                    log.exception("A verdict could not be recorded")
                self._held_up(str(error) or type(error).__name__)
                time.sleep(_RETRY_SECONDS)
        self._store.close()

    def _has_work(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closed)
            return not self._closed

    def _next(self) -> Path | None:
        with self._changed:
            return None if self._closed else next(iter(self._waiting), None)

    def _record_all(self, writer: Writer) -> None:
        while True:
            with self._recording:
                if not (file := self._next()):
                    return
                decision = self._waiting[file]
                try:
                    outcome = _record(writer, decision)
                except UsageError as refusal:
                    log.warning("A verdict was not recorded. %s", refusal)
                    outcome = Outcome(decision, refusal=str(refusal))
                self._settle(file, outcome)

    def _settle(self, file: Path, outcome: Outcome) -> None:
        with self._changed:
            file.unlink(missing_ok=True)
            del self._waiting[file]
            self._outcomes[outcome.decision.key] = outcome
            if outcome.refusal:
                self._refused.append(outcome)
            self._changed.notify_all()

    def _held_up(self, obstacle: str | None) -> None:
        with self._changed:
            self.obstacle = obstacle
            self._changed.notify_all()

    def _file_of(self, key: str) -> Path | None:
        return next((file for file, decision in self._waiting.items() if decision.key == key), None)


def _read(file: Path) -> Decision:
    try:
        return Decision(**json.loads(file.read_text("utf-8")))
    except (ValueError, TypeError) as error:
        raise UsageError(
            f"{file} should hold a waiting verdict, but is damaged: {error}. Move it away."
        ) from None


def _record(writer: Writer, decision: Decision) -> Outcome:
    database, accounts = writer.database, decision.accounts
    # It may have been recorded just before a crash, or by another review of this workspace.
    if number := database.read("review.verdict_of_request", request=decision.key)[0]["number"]:
        return Outcome(decision, number)
    if decision.verdict is None:
        entries = verdicts.undo(writer, decision.undoes or 0, decision.by, decision.key)
        return Outcome(decision, entries[0]["number"])
    if decision.undecided or decision.spares:
        accounts = review.undecided(database, accounts)
        decided = len(decision.accounts) - len(accounts)
        if not accounts or (decided and decision.undecided):
            raise UsageError(
                f"While it waited, {counted(decided, 'account')} of {decision.finding} got another verdict. "
                "Look at the finding again."
            )
    entry = verdicts.record_on(
        writer, accounts, decision.verdict, decision.finding, decision.note, decision.by, decision.key
    )
    return Outcome(replace(decision, accounts=accounts), entry["number"])

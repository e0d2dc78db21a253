"""Flag labels, which follow from an account's findings and its verdict."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from shillscope.detectors import DETECTORS
from shillscope.store.database import Transaction

T = TypeVar("T")

FLAGS = [label for detector in DETECTORS.values() for label in detector.labels.values()]
WITHOUT_SUSPICION = [
    role.label for detector in DETECTORS.values() for role in detector.roles.values() if not role.accused
]


def chunks(items: Sequence[T], size: int = 10_000) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def relabel(transaction: Transaction, accounts: Sequence[str]) -> tuple[list[str], list[str]]:
    """Returns who became a suspect, and who stopped being one."""
    new, former = [], []
    for ids in chunks(accounts):
        row = transaction.run(
            "write_back.relabel", ids=ids, flags=FLAGS, without_suspicion=WITHOUT_SUSPICION
        )[0]
        new += row["new_suspects"]
        former += row["former_suspects"]
    return new, former

"""What a run shows of attacks that no detector was built for, and of collections with no known attack."""

from collections.abc import Iterator, Sequence
from importlib import import_module

from benchmarks.accuracy.leads.blind_spots import BLIND_SPOTS
from benchmarks.accuracy.leads.trial import BEST, shown
from benchmarks.common import ORDINARY, AccuracyRow, ordinary
from shillscope.detectors.coordination.card import CROWD
from shillscope.detectors.network import Network

PEER = "none."

# Accounts that release 5f12b75 flags.
_FLAGGED_BEFORE = {"x-election-tweets": 20}


def measure(seeds: Sequence[int]) -> list[AccuracyRow]:
    own = (row for name in BLIND_SPOTS for row in import_module(f"{__name__}.{name}").measure(seeds))
    return [*blind_spots(seeds[0]), *own, *in_ordinary()]


def blind_spots(seed: int) -> Iterator[AccuracyRow]:
    """Each goes through all detectors, and competes with whatever else its real data holds."""
    places = []
    for detector, names in BLIND_SPOTS.items():
        attacks = import_module(f"{__name__}.{detector}").ATTACKS
        for name in names:
            planted = attacks[name](seed)
            places.append(shown(planted.tables).place_of(planted.accounts))
            place = float("inf") if places[-1] is None else places[-1]
            yield AccuracyRow(f"{detector}: {name}", "its lead's rank; 0 is flagged", place, at_most=BEST)
    share = sum(place in range(BEST + 1) for place in places) / len(places)
    yield AccuracyRow(f"All {len(places)} blind spots", "flagged or in the best ten", share, at_least=0.85)


def in_ordinary() -> Iterator[AccuracyRow]:
    for name in ORDINARY:
        run, accounts = shown(ordinary(name)), Network.from_tables(**ordinary(name)).n_users
        in_leads = set().union(*(members for _, members in run.leads))
        uncrowded = set().union(
            *(members for lead, members in run.leads if lead.details["title"] != CROWD.title)
        )
        yield AccuracyRow(name, "accounts flagged", len(run.flagged), at_most=_FLAGGED_BEFORE.get(name, 0))
        yield AccuracyRow(name, "leads", len(run.leads))
        yield AccuracyRow(name, "share of accounts in a lead", len(in_leads) / accounts)
        # A live chat's chants are sudden crowds.
        yield AccuracyRow(name, "the same, sudden crowds aside", len(uncrowded) / accounts, at_most=0.05)

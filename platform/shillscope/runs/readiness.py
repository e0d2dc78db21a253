"""Which detectors the stored data can feed, by the very test that a run applies."""

from shillscope.detectors import DETECTORS
from shillscope.errors import NotEnoughData
from shillscope.scoring import settings
from shillscope.store.access import Store
from shillscope.store.sample import Sample


def lacking(store: Store) -> dict[str, str | None]:
    """For each detector, why a run would skip it, or None."""
    chosen = settings.resolve((), store.config().detectors, {})
    sample = Sample(store.database())
    lacks: dict[str, str | None] = dict.fromkeys(DETECTORS, "")
    # What suffices in a part of the graph suffices in the whole, so the part grows only while in doubt.
    while True:
        for name in [name for name, lack in lacks.items() if lack is not None]:
            detector = DETECTORS[name]
            try:
                detector.module.require(sample.network(detector.needed), chosen[name])
                lacks[name] = None
            except NotEnoughData as lack:
                lacks[name] = str(lack)
        in_doubt = {table for name, lack in lacks.items() if lack for table in DETECTORS[name].needed}
        if not sample.grow(in_doubt):
            return lacks

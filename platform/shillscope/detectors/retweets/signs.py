"""The signs of delivery, and how often each shows in real threads that nobody is known to have bought."""

from dataclasses import dataclass

import numpy as np

RAREST = 0.002  # anyone's post can be hit by a botnet, so no single thread is ever proof


@dataclass(frozen=True)
class Sign:
    name: str  # signs that differ only in span share one
    words: str  # completes "a batch of retweets that ..."
    least: float  # strength; under it, smooth waves show the sign too
    luck: float  # at most about (luck / strength) ** 2 of real threads reach a strength
    repeats: bool = False  # whether two batches of one size and length say more than any two
    clustering: float = 1  # some real authors show it this many times as often

    def lowest_rate(self, strength: np.ndarray) -> np.ndarray:
        """Real luck, granted to every author however quiet the others in the data are."""
        return np.clip(self.clustering * (self.luck / strength) ** 2, RAREST, 1)


_STOPS = "keep an even pace and then stop at once"
_PACED = "at a machine's pace"

SIGNS = (
    # The longer a stream, the more it resembles a day's traffic, so each span has its own luck.
    Sign("stop", _STOPS, least=5.5, luck=1.2, repeats=True, clustering=1.5),
    Sign("stop", _STOPS, least=6, luck=2.1),
    Sign("stop", _STOPS, least=6.5, luck=2.6),
    Sign("burst", "arrive in one burst", least=8, luck=1.1, repeats=True),
    Sign("flash", "arrive all at once", least=15, luck=6),
    Sign("timer", "arrive at equal gaps", least=9, luck=1.2, repeats=True),
    Sign("crew", f"come largely from the same accounts, {_PACED}", least=7, luck=1.5),
    Sign("rush", "come from the same accounts in one late rush", least=8, luck=0.7),
    Sign("strangers", f"come largely from accounts seen with no other author, {_PACED}", least=6, luck=1.3),
)
SHORT_STOP, STOP, LONG_STOP, BURST, FLASH, TIMER, CREW_STOP, CREW_RUSH, STRANGERS = range(len(SIGNS))

STOP_SPANS = np.array([15 * 60, 4 * 3600, 48 * 3600.0])
BURST_SPAN, RUSH_SPAN = 120.0, 1200.0

# Marks too common to count in one thread: a jolt of each width, which must end or not, and a doubtful stop.
JOLTS = ((60.0, True), (300.0, False))
FAINT_WORDS = ("a sudden clump of retweets", "a sudden rise in pace", "an even stream that stops at once")

"""How the texts of a group differ: a template has words swapped in mid-sentence, a quotation does not."""

import re
from difflib import SequenceMatcher

# Scripts written without spaces are compared a character at a time.
_UNSPACED = re.compile(r"[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]")
_LONGEST = 80  # tokens compared


def swaps(first: str, second: str) -> int:
    """Places where other words stand between the same neighbours, apart from respellings."""
    left, right = _tokens(first), _tokens(second)
    matcher = SequenceMatcher(None, left, right, autojunk=False)
    if matcher.ratio() < 0.4:
        return 0
    return sum(
        change == "replace" and not _respelled("".join(left[i:i_end]), "".join(right[j:j_end]))
        for change, i, i_end, j, j_end in matcher.get_opcodes()[1:-1]
    )


def overlap(first: str, second: str) -> float:
    """The Jaccard similarity of two texts' words."""
    left, right = set(_tokens(first)), set(_tokens(second))
    return len(left & right) / max(len(left | right), 1)


def _tokens(words: str) -> list[str]:
    return _UNSPACED.sub(r" \g<0> ", words).split()[:_LONGEST]


def _respelled(first: str, second: str) -> bool:
    left, right = set(first), set(second)
    if left <= right or right <= left:
        return first[0] == second[0] or min(len(first), len(second)) == 1 or left == right
    return SequenceMatcher(None, first, second).ratio() >= 0.66

"""How the texts of a group differ: a template has words swapped in mid-sentence, a quotation does not."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import pairwise

# Scripts written without spaces are compared a character at a time.
_UNSPACED = re.compile(r"[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]")
_LONGEST = 80  # tokens compared
SAMPLE = 25  # texts of a group that are read
_STOCK_SHARE = 0.1


def spinning(texts: Sequence[str]) -> float:
    """
    The mean `swaps` between distinct texts of one group. A program draws from a few alternatives, so only
    words that recur count: people fill the blanks of a meme with something new each time.
    """
    uses = Counter(word for text in texts for word in set(_tokens(text)) if not word.isdecimal())
    stock = {word for word, count in uses.items() if count >= max(2, _STOCK_SHARE * len(texts))}
    counts = [swaps(first, second, stock) for first, second in pairwise(texts)]
    return sum(counts) / max(len(counts), 1)


def swaps(first: str, second: str, stock: Container[str]) -> int:
    """Places where other words of the `stock` stand between the same neighbours, apart from respellings."""
    left, right = _tokens(first), _tokens(second)
    matcher = SequenceMatcher(None, left, right, autojunk=False)
    if matcher.ratio() < 0.4:
        return 0
    return sum(
        change == "replace"
        and all(word in stock for word in left[i:i_end] + right[j:j_end])
        and not _respelled("".join(left[i:i_end]), "".join(right[j:j_end]))
        for change, i, i_end, j, j_end in matcher.get_opcodes()[1:-1]
    )


def _tokens(words: str) -> list[str]:
    return _UNSPACED.sub(r" \g<0> ", words).split()[:_LONGEST]


@lru_cache(10_000)
def _respelled(first: str, second: str) -> bool:
    left, right = set(first), set(second)
    if left <= right or right <= left:
        return first[0] == second[0] or min(len(first), len(second)) == 1 or left == right
    return SequenceMatcher(None, first, second).ratio() >= 0.66

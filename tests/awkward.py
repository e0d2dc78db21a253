"""Text of the kinds that break fast paths, for comparing each with its plain twin."""

PIECES = (
    *("\n", "\r\n", "\r", "\n\n", "\t", " ", "\u2028", "\x85", "\ufeff"),
    *('"', '""', '","', '"\n"', '",7\n', "'", ",", ";", "\\", '\\"', "\\n"),
    *("😀", "👩‍👩‍👧", "🇧🇷", "\u2066", "\u2069", "\u200f", "\u202e", "é", "e\u0301", "שלום", "投票"),
    *("word", "two words", "=1+1", "007", "null", " #tag ", " @ash ", " https://a.example.com/x "),
)


def text(rng, longest=20_000):
    """One in twenty is very long."""
    short = "".join(rng.choices(PIECES, k=rng.randint(1, 12)))
    return short * (longest // len(short)) if rng.random() < 0.05 else short

"""One form for texts: undo the tricks that make equal texts look different."""

import re
import unicodedata

import polars as pl

from shillscope.measures.alphabets import LOOKALIKES, plain_forms
from shillscope_tables import links

_LONGEST = 1000  # characters read from a message
_MARKUP = r"</?(?:a|b|i|br|p|span)\b[^<>]*>|&#?\w{2,6};|:[a-z][a-z_-]{2,50}:"  # the last: an emoji by name
WRAPPED_LINK = rf"(?i)(?:https?://|(?-u:\b))(?:{'|'.join(map(re.escape, links.OPAQUE_HOSTS))})/[a-z0-9]*"
_ADDRESSEES = r"^\s*\.?(?:@[\w.@-]+[,:]?(?:\s+|$))+"

_SPELLED_DOT = r"(?i) ?[(\[{|] ?(?:dot|\.) ?[)\]}|] ?"
# After an ordinary full stop, a capital starts a sentence: "Com" is a Portuguese word.
_SPACED_DOT = r"(?i: dot | \. ?|\*)((?i:com|net|org|info|biz|xyz))\b|\. (com)\b"
_LONG_CODE = r"[a-z]*[0-9][a-z0-9]{25,}"  # such as a wallet
_NOT_WORD = r"[^\p{L}\p{M}\p{N}]+"


def normalise(texts: pl.Series, english_only: bool = False) -> pl.DataFrame:
    """
    For each text: `plain`, as it reads without styling; `key`, its letters and digits run together; and
    `words`, its words without links. The last two leave out whom a reply addresses.
    """
    plain = (
        unstyled(visible(pl.col("text")))
        .str.replace_all(r"([A-Za-z]{5}[a-z])Com(?-u:\b)", "$1.com")
        .str.replace_all(_SPELLED_DOT, ".")
        .str.replace_all(_SPACED_DOT, ".$1$2")
    )
    body = without_addressees(pl.col("plain")).str.to_lowercase()
    if english_only:
        from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

        stop_words = "|".join(sorted(ENGLISH_STOP_WORDS))
        body = body.str.replace_all(rf"[\p{{L}}--\p{{Latin}}]+|\b(?:{stop_words})\b", " ")
    folded = pl.col("folded")
    return (
        texts.to_frame("text")
        .select(plain=plain)
        .with_columns(folded=_folded(body))
        .select(
            "plain",
            key=folded.str.replace_all(_NOT_WORD, ""),
            words=folded.str.replace_all(f"{links.CLEAR}|{_LONG_CODE}", " ")
            .str.replace_all(_NOT_WORD, " ")
            .str.strip_chars(),
        )
    )


def visible(text: pl.Expr) -> pl.Expr:
    """What a reader sees of the writer's own text."""
    text = text.str.slice(0, _LONGEST).map_batches(_as_displayed, pl.String, is_elementwise=True)
    text = text.str.replace_all(links.INVISIBLE, "")
    return text.str.replace_all(_MARKUP, " ").str.replace_all(WRAPPED_LINK, " ")


def _as_displayed(texts: pl.Series) -> pl.Series:
    """What follows a right-to-left override shows backwards, unless its script runs that way anyway."""
    rows = texts.str.contains("\u202e", literal=True).arg_true()

    def turned(match: re.Match[str]) -> str:
        return match[1] if "R" in map(_direction, match[1]) else match[1][::-1]

    turned_round = [re.sub("\u202e([^\u202c\n]*)", turned, text) for text in texts.gather(rows)]
    return texts.clone().scatter(rows, turned_round) if turned_round else texts


def _direction(character: str) -> str:
    return unicodedata.bidirectional(character).replace("AL", "R")


def unstyled(text: pl.Expr) -> pl.Expr:
    text = text.str.normalize("NFKC").str.replace_many(plain_forms())
    return text.str.replace_all(r"[\u0300-\u036f\u0489\u20d0-\u20ff]", "")


def without_addressees(text: pl.Expr) -> pl.Expr:
    return text.str.replace(_ADDRESSEES, "")


def folded_words(text: pl.Expr) -> pl.Expr:
    """A piece of visible text in the form of `words`."""
    return _folded(unstyled(text).str.to_lowercase()).str.replace_all(_NOT_WORD, " ").str.strip_chars()


def wording(text: pl.Expr) -> pl.Expr:
    """Its letters alone, without the links, names and tags that a template varies."""
    plain = unstyled(visible(text)).str.to_lowercase().str.replace_all(rf"{links.CLEAR}|[@#][\w.-]+", "")
    return _folded(plain).str.replace_all(r"\P{L}+", "")


def letters(text: pl.Expr) -> pl.Expr:
    """A length that is fair between scripts: a Chinese character says about as much as three letters."""
    wide = 2 * text.str.count_matches(r"\p{Han}") + text.str.count_matches(r"[\p{Hiragana}\p{Katakana}]")
    return text.str.len_chars() + wide


def _folded(text: pl.Expr) -> pl.Expr:
    return text.str.normalize("NFKD").str.replace_all(r"[\u0300-\u036f]", "").str.replace_many(LOOKALIKES)

"""Phone numbers: plain, broken up by marks, spelled out in words, or split over several replies."""

import re
from contextlib import suppress
from functools import cache

import polars as pl

from shillscope.measures.alphabets import STYLED
from shillscope.measures.text import folded_words

_PLAIN = r"\+?[0-9](?:[ ().·/_–—-]{0,3}[0-9]){6,}"
_IN_PIECES = r"\+?[0-9](?:[^\p{L}0-9]{0,5}[0-9]){8,}"
_SHORTEST_GROUPS = 1.7  # digits; people write a number in longer groups, on average
_STYLED_DIGITS = rf"(?:[[{STYLED}]&&[\p{{N}}\u20e3]--[０-９]][^\p{{L}}]*){{5}}"
_DIGITS = (9, 15)  # of one that is not written plainly
_NO_PHONE = (
    r"^\d{1,3}(?:[ .,]\d{3})*[ .,]000$|^\d{1,3}(?:[.,]\d{3})+$|0000$|^\d+[.,]\d+$"  # amounts
    r"|^(?:(?:19|20)\d\d\W*)+$|^(?:19|20)\d\d\W?[01]?\d\W?[0-3]?\d(?: \d\d?)?$"  # years and dates
    r"|^\d\d?\W\d\d?\W(?:19|20)\d\d(?: \d\d?)?$|^\d{7}$"
    r"|\d:[0-5]\d\b.*\d:[0-5]\d\b|[%$€£]|\d\d ?[=x*+] ?\d|(?:\d, \d+.*){3}"  # times, prices, sums and lists
)
_COUNTING = "012345678910111213 109876543210 1234567890"
_SIGNIFICANT = 8  # last digits, which stay the same with and without a country code
_FREE_CALL = r"^(?:\+\d{1,3}\W*|[018]\W*)?0?80[08]"  # in most countries; helplines have these
_FEWEST_SPELLED = 4  # digits in words, of one number


def phone_numbers(messages: pl.DataFrame, unlinked: pl.DataFrame) -> pl.DataFrame:
    """Rows as `addresses` gives them. `unlinked` has the messages with digits, less links and handles."""
    found, digits = pl.col("found"), pl.col("found").str.replace_all(r"\D", "")
    long_enough = digits.str.len_chars().is_between(*_DIGITS)

    def matches(pattern: str) -> pl.DataFrame:
        rows = unlinked.select("message", "text", found=pl.col("plain").str.extract_all(pattern))
        return rows.explode("found", empty_as_null=False).drop_nulls("found")

    is_broken = digits.str.len_chars() < _SHORTEST_GROUPS * found.str.count_matches("[0-9]+")
    pieces = matches(_IN_PIECES).filter(long_enough, is_broken | found.str.starts_with("+"))
    written = pl.concat([pieces, matches(_PLAIN).join(pieces, on="message", how="anti")])
    is_disguised = is_broken | pl.col("text").str.contains(_STYLED_DIGITS)
    written = written.select("message", "found", disguised=is_disguised).filter(long_enough | ~is_broken)
    hidden = pl.concat([_spelled_out(messages), _split(unlinked)]).filter(long_enough)
    rows = pl.concat([written, hidden.with_columns(disguised=True)]).filter(
        digits.str.len_chars() <= _DIGITS[1],
        digits.str.extract_all(".").list.n_unique() >= 3 + pl.col("disguised"),
        ~found.str.contains(_NO_PHONE),
        ~pl.lit(_COUNTING).str.contains(digits, literal=True),
    )
    return rows.select(
        "message",
        "disguised",
        kind=pl.lit("number"),
        label=pl.when("disguised").then(digits).otherwise(found),
        same=digits.str.tail(_SIGNIFICANT),
        cited=pl.when(found.str.contains(_FREE_CALL)).then(pl.lit("public")),
    )


def _spelled_out(messages: pl.DataFrame) -> pl.DataFrame:
    any_digit = "|".join(sorted({word for names in _digit_names() for word in names}))
    run = rf"(?: (?:{any_digit}|[0-9]+)){{{_FEWEST_SPELLED},}} "
    runs = messages.select("message", run=pl.format(" {} ", "words").str.extract_all(run))
    runs = runs.explode("run", empty_as_null=False).drop_nulls()
    read = pl.Series([_in_digits(run.split()) for run in runs["run"]], dtype=pl.String)
    return runs.select("message", found=read).drop_nulls()


def _in_digits(words: list[str]) -> str | None:
    """In the one language that knows most of the words."""
    names = max(_digit_names(), key=lambda names: sum(word in names for word in words))
    is_spelled = sum(word in names for word in words) >= _FEWEST_SPELLED
    return re.sub(r"\D", "", "".join(names.get(word, word) for word in words)) if is_spelled else None


@cache
def _digit_names() -> list[dict[str, str]]:
    """For each language that num2words knows, its digits by their names."""
    from num2words import CONVERTER_CLASSES, num2words

    languages = []
    for language in sorted(CONVERTER_CLASSES):
        with suppress(NotImplementedError):
            names = pl.DataFrame({"name": [num2words(digit, lang=language) for digit in range(10)]})
            folded = names.select(folded_words(pl.col("name"))).to_series()
            languages.append({name: str(digit) for digit, name in enumerate(folded) if name})
    return languages


def _split(messages: pl.DataFrame) -> pl.DataFrame:
    """One message ends in a few digits, and the next ones in its thread are nothing but more."""
    ending = pl.col("plain").str.extract(r"(\+?\W{0,3}(?:[0-9][^\p{L}0-9]{0,3}){1,8})\W*$")
    rows = messages.select("message", "user", "thread", "at", "words", piece=ending).drop_nulls("piece")
    rows = rows.filter(pl.len().over("thread") > 1).sort("thread", "at", "message")
    goes_on = ~pl.col("words").str.contains(r"\p{L}") & ~pl.col("piece").str.starts_with("+")
    rows = rows.with_columns(number=(~goes_on | pl.col("thread").is_first_distinct()).cum_sum())
    numbers = rows.group_by("number").agg(
        "message",
        found=pl.col("piece").str.replace_all(r"[^0-9+]", "").str.join(),
        writers=pl.col("user").n_unique(),
    )
    # Strangers also answer a question with numbers, so theirs must begin with a country's prefix.
    is_one = (pl.col("writers") == 1) | pl.col("found").str.starts_with("+")
    numbers = numbers.filter(pl.col("message").list.len() > 1, is_one)
    return numbers.explode("message", empty_as_null=False).select("message", "found")

"""
Names that a message pushes in place of a link. No list says what a name is: writers set it off themselves,
so that readers will search for it, and disguise it, so that filters will not.
"""

import polars as pl

from shillscope.measures.alphabets import BORROWED, FULL_WIDTH, STYLED
from shillscope.measures.text import folded_words, letters, visible, without_addressees
from shillscope_tables.links import UNSPACED

_SHORTEST, _LONGEST = 5, 24  # letters and digits of a name
_UNMISTAKABLE = 8  # a name so long is looked for however it is spaced; a shorter one only as whole words
_SPACED_OUT = 5  # single letters in a row
_PLAIN_CONTEXT = 4  # letters beside a disguise; without them the writer just likes the font

# Latin i is left out, since Ukrainian and Kazakh are often typed with it.
_LATIN = rf"[{STYLED}a-hj-zA-HJ-Z]"
_MIXED = rf"{_LATIN}[{BORROWED}]|[{BORROWED}]{_LATIN}"
_ODD = rf"[{STYLED}]|{_MIXED}"
_MATHEMATICAL = r"[\U0001d400-\U0001d6a3]"  # whole alphabets, so no letter has to stay plain
_IN_AND_OUT = rf"{_MATHEMATICAL}[A-Za-z]|[A-Za-z]{_MATHEMATICAL}"
_IN_SYLLABLES = r"^(?:\S{1,4} ){3,}\S{1,3}$"
_SPACED = rf"(?:[^\w][\w&&[^{UNSPACED}]][^\w]{{0,2}}){{{_SPACED_OUT - 1}}}"
_TOKEN = rf"[0-9]+:[0-9]+|[{STYLED}{BORROWED}\p{{Latin}}\p{{Greek}}\p{{M}}0-9]+|\p{{L}}+"
_LOANWORD = r"^[A-Za-z0-9]{2,}[\p{Cyrillic}&&\p{Ll}]+$"  # a Latin word with a native ending
_LIST_NUMBER = r"(^|\W)(?:[0-9]\u20e3|[\u2460-\u2468\u2776-\u2792]) ?(\p{L}{2})"
_PIECE = r"^(?:[\p{Lu}0-9]{1,2}|[0-9]{3}|[a-z])$"
_NO_NAME = r"(?i)(?:https?://|www\.)\S+|[\w.+-]*[@#][\w.@-]+|[a-z0-9.-]+\.(?:com|net|org|[a-z]{2,}/\S*)"
_YEAR = r"(?:19|20)[0-9]{2}$"

# How a writer sets a name off, from the most telling to the least.
_CODE = r"[A-Za-z][A-Za-z0-9]*[0-9_][A-Za-z0-9_]*|[0-9]+[A-Za-z]{4}[A-Za-z0-9]*"
_SHORTHAND = r"^[A-Za-z]?[a-z]*[0-9][a-z]*$"  # one digit for a sound or a doubling, as in text messages
_SPELLINGS = {
    "quoted": r"""["“«]\W{0,5}(?:\p{Lu}\w+ ?){1,3}\W{0,3}["”»]|【\w+】"""
    r"""|\*(?:\w+\W?){1,3}\*|\b\p{Lu}\p{Ll}{2,}(?:\p{Lu}\p{Ll}+)+\b""",
    "phrase": r"\b\p{Lu}{2,}(?: \p{Lu}{2,})+\b",
    "capitals": r"\b\p{Lu}{3,}\b",
    "inner": rf"[\p{{Ll}}\p{{Lo}}0-9],? \p{{Lu}}\p{{Ll}}+|[{UNSPACED}]\p{{Latin}}+",
    "initial": r"\b\p{Lu}\p{Ll}+",
    "caseless": r"[\p{Lo}\p{M}]+",
}
# What an uncopied message must have to be read for one of those.
_IN_OWN_WORDS = {"code": r"[A-Za-z][0-9_]|[0-9][A-Za-z]", "quoted": r"\*\w|【", "capitals": r"[A-Z]{8}"}
SPELLING = pl.Enum(["disguised", "code", *_SPELLINGS])


def names(messages: pl.DataFrame, vocabulary: pl.DataFrame) -> pl.DataFrame:
    """
    A row for each `message` and name in it, however it is spelled there, with `thing`, `kind`, `label` and:

    - `spelling`: how this message sets it off, if it does
    - `disguised`: it is in odd letters amid plain text; `scrambled`: and they mix scripts or styles, or
      break it into bits
    - `look`: the odd letters as they stand
    - `whole`: how often the name stands on its own, and not as a piece of a longer one
    - `setters`: the messages that set it off in words of their own
    - `coded`: the name has digits
    - `bare`: the message is little more than the name, or chants it
    """
    odd = _disguises(messages.filter(~pl.col("twinned")))  # where every word is odd, none stands out
    spelled = pl.concat([odd.select("message", "words", spelling=pl.lit("disguised")), *_set_off(messages)])
    spelled = spelled.with_columns(pl.col("spelling").cast(SPELLING), name=_skeleton(pl.col("words")))
    name = pl.col("name")
    spelled = spelled.filter(
        letters(name).is_between(_SHORTEST, _LONGEST),
        name.str.contains(r"\p{L}.*\p{L}"),
    ).join(vocabulary, left_on="words", right_on="word", how="left")
    marked = pl.col("message").n_unique().over("name")
    # Those who set it off do not make it a familiar word.
    is_own = ~pl.lit(messages["copied"].gather(spelled["message"]))
    setters = pl.col("message").filter(pl.col("is_own")).n_unique().over("name")
    spelled = spelled.with_columns(is_own=is_own).with_columns(setters=setters)
    is_everyday_word = (pl.col("spelling") > "code") & (
        pl.col("familiar").fill_null(0) - setters > marked / 4
    )
    spelled = spelled.filter((marked > 1) | (pl.col("spelling") == "disguised"), ~is_everyday_word)

    uses = pl.concat([spelled.select("message", "name"), search(messages, spelled)]).unique()
    marks = spelled.group_by("message", "name").agg(pl.col("spelling").min())
    within = (
        uses.join(odd, on="message")
        .filter(_skeleton(pl.col("words")).str.contains(name, literal=True))
        .group_by("message", "name")
        .agg(pl.col("disguised", "scrambled").any(), pl.col("look").min())
    )
    labels = spelled.group_by("name").agg(
        label=pl.col("words").mode().min().str.replace_all(" ", ""),
        whole=pl.len(),
        setters=pl.first("setters"),
    )
    uses = uses.join(marks, on=["message", "name"], how="left").join(
        within, on=["message", "name"], how="left"
    )
    rest = _skeleton(pl.lit(messages["key"].gather(uses["message"])))
    return (
        uses.with_columns(rest=rest)
        .join(labels, on="name")
        .select(
            "message",
            "label",
            "whole",
            "setters",
            "look",
            pl.col("disguised", "scrambled").fill_null(False),
            spelling=pl.when(pl.col("look").is_not_null())
            .then(pl.lit("disguised", SPELLING))
            .otherwise("spelling"),
            bare=(letters(pl.col("rest")) <= letters(name) + 3)
            | (pl.col("rest").str.count_matches(name, literal=True) > 1),
            coded=pl.col("label").str.contains("[0-9]") & ~pl.col("label").str.contains(_YEAR),
            kind=pl.lit("name"),
            thing="name:" + name,
        )
    )


def _disguises(messages: pl.DataFrame) -> pl.DataFrame:
    """Each run of styled, mixed or spaced-out letters: its `message`, `words` and `look`, and as `names`."""
    text = pl.col("text")
    rows = messages.select("message", "text", "key").filter(text.str.contains(f"{_ODD}|{_SPACED}"))
    text = without_addressees(visible(text)).str.replace_all(_NO_NAME, " link ").str.normalize("NFC")
    # Full-width letters are ordinary in Chinese and Japanese.
    text = pl.when(text.str.contains(f"[{UNSPACED}]")).then(text.str.replace_many(FULL_WIDTH)).otherwise(text)
    text = text.str.replace_all(f"([{STYLED}])([a-z]{{3}})", "$1 $2")  # the next word, without its space
    text = text.str.replace_all(_LIST_NUMBER, "$1 item $2")
    token = pl.col("token")
    is_odd = token.str.contains(_ODD) & ~token.str.contains(_LOANWORD)
    tokens = rows.select("message", "key", token=text.str.extract_all(_TOKEN))
    tokens = tokens.explode("token", empty_as_null=False).with_columns(odd=is_odd)
    tokens = tokens.with_columns(part=pl.col("odd") | token.str.contains(_PIECE))
    runs = (
        tokens.with_columns(run=pl.struct("message", "part").rle_id())
        .filter("part")
        .group_by("run")
        .agg(
            pl.col("message", "key").first(),
            pl.col("odd").any(),
            singles=(token.str.len_chars() == 1).sum(),
            look=token.str.join(" "),
        )
        .filter(pl.col("odd") | (pl.col("singles") >= _SPACED_OUT))
        .with_columns(words=folded_words(pl.col("look")))
        .with_columns(length=_skeleton(pl.col("words")).str.len_chars().cast(pl.Int32))
    )
    context = letters(pl.col("key")).cast(pl.Int32) - pl.col("length").sum().over("message")
    look = pl.col("look")
    return runs.select(
        "message",
        "words",
        "look",
        disguised=(context >= _PLAIN_CONTEXT) & (pl.col("length") <= _LONGEST),
        scrambled=(look.str.contains(f"[{BORROWED}]") & look.str.contains(_LATIN))
        | (look.str.count_matches(_IN_AND_OUT) >= 2)
        | (pl.col("odd") & look.str.contains(_IN_SYLLABLES)),
    )


def _set_off(messages: pl.DataFrame) -> list[pl.DataFrame]:
    """Codes, quotes and long words in capitals in any message. Weaker marks only in copied ones."""
    text = without_addressees(pl.col("plain")).str.replace_all(_NO_NAME, " . ")
    found = []
    for spelling, pattern in {"code": _CODE, **_SPELLINGS}.items():
        is_read = (
            pl.col("plain").str.contains(_IN_OWN_WORDS[spelling]) if spelling in _IN_OWN_WORDS else False
        )
        rows = messages.filter((pl.col("copied") & (spelling != "code")) | is_read).select("message", "plain")
        distinct = rows.select("plain").unique().with_columns(words=text.str.extract_all(pattern))
        distinct = distinct.explode("words", empty_as_null=False).drop_nulls("words")
        words = pl.col("words").str.replace(r"^.,? ?", "") if spelling == "inner" else pl.col("words")
        if spelling == "code":
            distinct = distinct.filter(~words.str.contains(f"{_YEAR}|{_SHORTHAND}"))
        distinct = distinct.with_columns(folded_words(words), spelling=pl.lit(spelling))
        found.append(rows.join(distinct, on="plain").drop("plain"))
    return found


def search(messages: pl.DataFrame, spelled: pl.DataFrame) -> pl.DataFrame:
    """Every `message` that has each `name`, set off or not."""
    name = pl.col("name")
    short = spelled.filter(letters(name) < _UNMISTAKABLE)
    patterns = pl.concat(
        [
            spelled.filter(letters(name) >= _UNMISTAKABLE).select("name", pattern=name),
            short.select("name", pattern=pl.format(" {} ", name)),
            short.select("name", pattern=pl.format(" {} ", _zeroless(pl.col("words")))),
            short.select("name", pattern=pl.format(" {} ", name.str.replace(r"[1-9]", " $0"))),
            short.filter(name.str.contains(f"^[{UNSPACED}]+$")).select("name", pattern=name),
        ]
    ).unique()
    if patterns.is_empty():
        return pl.DataFrame(schema={"message": messages["message"].dtype, "name": pl.String})
    words = _zeroless(pl.col("words"))
    apart = words.str.replace_all(f"[{UNSPACED}]+", " ")
    text = pl.format(" {} |{}", apart, words.str.replace_all(" ", "", literal=True))
    found = text.str.extract_many(patterns["pattern"].unique().sort().to_list(), overlapping=True)
    matches = messages.select("message", pattern=found).explode("pattern", empty_as_null=False)
    return matches.join(patterns, on="pattern").select("message", "name")


def _zeroless(text: pl.Expr) -> pl.Expr:
    return text.str.replace_all("0", "o", literal=True)


def _skeleton(words: pl.Expr) -> pl.Expr:
    return _zeroless(words).str.replace_all(" ", "", literal=True)

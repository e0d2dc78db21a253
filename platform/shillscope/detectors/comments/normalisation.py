"""Comment processing: undo the tricks that make equal texts look different, and pick out links."""

import polars as pl

_LONGEST = 1000  # characters read from a comment

# Cyrillic and Greek letters that pass for Latin ones in either case. Folded text is only compared, so
# honest words in those scripts lose nothing.
_LOOKALIKES = dict(
    zip("авекмнорстухіјѕԁԛԝһαβεζηικμνορτυχɡı", "abekmhopctyxijsdqwhabezhikmvoptyxgi", strict=True)
)
_INVISIBLE = r"[\p{Default_Ignorable_Code_Point}\p{Cf}\u0300-\u036f]"
_MARKUP = r"</?(?:a|b|i|br|p|span)\b[^<>]*>|&#?\w{2,6};"

# Endings that are also words (it, in, to, me) count only with a path, since people omit spaces.
_ENDINGS = "com|net|org|info|biz|xyz|ru|cn|tk|ly|io|co|cc|gg|tv|uk|br|pl|fr|nl|jp|eu|ws|mn|ms|vip|app"
_ENDINGS += "|site|shop|club|top|online|store|link|click|example|test|invalid"
_SPELLED_DOT = r" ?[(\[{] ?(?:dot|\.) ?[)\]}] ?"
_SPACED_DOT = r"(?: dot | \. ?)(com|net|org|info|biz|xyz|example|test)\b"
_HOST = r"[a-z0-9][a-z0-9-]*(?:\.[a-z0-9-]+)*"
_LINK = (
    rf"(?:h[tx]{{2}}ps?://|www\.)[!-~]+|{_HOST}\.[a-z]{{2,}}/[!-~]+|{_HOST}\.(?:{_ENDINGS})(?-u:\b)"
    r"|\+[0-9][0-9 ()-]{7,16}[0-9]"
)
_NOT_WORD = r"[^\p{L}\p{M}\p{N}]+"


def normalise(texts: pl.Series, english_only: bool = False) -> pl.DataFrame:
    """
    For each text: `key`, its letters and digits run together, which is what is compared; `words`, its
    words without links; and `link`, its first web address or international phone number.
    """
    folded = (
        pl.col("text")
        .str.slice(0, _LONGEST)
        .str.normalize("NFKD")
        .str.replace_all(_INVISIBLE, "")
        .str.replace_all(_MARKUP, " ")
        .str.replace_all(r"([a-z])Com(?-u:\b)", "$1.com")
        .str.to_lowercase()
        .str.replace(r"^\s*(?:@[\w.-]+\s+)+", "")  # whom a reply addresses
    )
    if english_only:
        from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

        stop_words = "|".join(sorted(ENGLISH_STOP_WORDS))
        folded = folded.str.replace_all(rf"[\p{{L}}--\p{{Latin}}]+|\b(?:{stop_words})\b", " ")
    folded = folded.str.replace_many(_LOOKALIKES).str.replace_all(_SPELLED_DOT, ".")
    text = pl.col("text")
    return (
        texts.to_frame("text")
        .select(folded.str.replace_all(_SPACED_DOT, ".$1"))
        .select(
            key=text.str.replace_all(_NOT_WORD, ""),
            words=text.str.replace_all(_LINK, " ").str.replace_all(_NOT_WORD, " ").str.strip_chars(),
            link=text.str.extract(_LINK, 0).str.replace_all(r"^(?:\w+://)?(?:www\.)?|[^a-z0-9]+$|[ ()]", ""),
        )
        .with_columns(pl.col("link").replace("", None))
    )


def letters(text: pl.Expr) -> pl.Expr:
    """A length that is fair between scripts: a Chinese character says about as much as three letters."""
    wide = 2 * text.str.count_matches(r"\p{Han}") + text.str.count_matches(r"[\p{Hiragana}\p{Katakana}]")
    return text.str.len_chars() + wide

"""What each message pushes: an address, a name, or failing those a wording."""

from dataclasses import dataclass

import polars as pl

from shillscope.detectors.comments.addresses import ADDRESSES, addresses
from shillscope.detectors.comments.corpus import SHORT
from shillscope.detectors.comments.names import names
from shillscope.detectors.network import Network
from shillscope.measures.text import WRAPPED_LINK, folded_words
from shillscope_tables.links import UNSPACED

_VOCABULARY_SAMPLE = 100_000  # messages
SITE_NAME = 12  # letters; a shorter one may well be a word
_ROTATED = 3  # different addresses under one wording
# Letters that nobody can tell from their twins, inside a word of the other script. Decoration is meant to be
# seen, so these have no use but to slip past a filter.
_TWINS = r"[a-z][аеорсху][a-z]|[а-яё][aeopcxy][а-яё]"
_FEWEST_TWINS = 3
_PROPER_NAME = r"[\p{L},] \p{Lu}\p{Ll}{3,}"  # a capital in mid-sentence
_ADDRESSEE = r"^\W*@\S+(?: \p{Lu}\S+)?"
# What a scan keeps together: a site with all its pages, or else the thing. Null for a mere wording.
SUBJECT = pl.when(~pl.col("thing").str.contains("^(rotated |wording:[0-9]+$|script:)")).then(
    pl.coalesce("site", "thing")
)


@dataclass(frozen=True)
class Mentions:
    # A row for each thing in each message, with the columns of both. `familiar` is how often people use the
    # thing's name as a word.
    rows: pl.DataFrame
    vocabulary: pl.DataFrame  # of these messages alone, even in a scan
    proper: pl.DataFrame  # each `message` with each word that has a capital, as `label`, and its `familiar`


def read_mentions(messages: pl.DataFrame, network: Network) -> Mentions:
    messages = messages.with_columns(twinned=pl.col("plain").str.count_matches(_TWINS) >= _FEWEST_TWINS)
    reachable = addresses(messages, network)
    words = here = _vocabulary(messages.join(reachable, on="message", how="anti"))
    if (everywhere := network.whole.figures.get("vocabulary")) is not None:
        words = pl.concat([words, everywhere]).group_by("word").max()
    found = [reachable, _without_ending(messages, reachable), names(messages, words), _twinned(messages)]
    rows = pl.concat(found, how="diagonal").with_columns(word=pl.coalesce("word", "label"))
    rows = rows.join(words, on="word", how="left").with_columns(
        (pl.col("familiar").fill_null(0) - pl.col("setters").fill_null(0)).clip(0),
        pl.col("hidden", "listed", "doubtful", "disguised", "scrambled", "bare", "coded").fill_null(False),
    )
    is_typo = pl.col("doubtful") & (pl.col("familiar") > pl.len().over("thing"))
    messages = messages.with_columns(
        wrapped=pl.col("text").str.contains(WRAPPED_LINK), verbatim=pl.col("text").hash()
    )
    rows = rows.filter(~is_typo).join(messages.drop("text", "plain", "key", "words"), on="message")
    typed = (
        (~pl.col("copied") & pl.col("spelling").is_null() & (pl.col("kind") == "name")).sum().over("thing")
    )
    rows = rows.with_columns(familiar=pl.max_horizontal("familiar", typed))  # also of several words
    rows = _without_credits(_with_headlines(_uninvited(rows)))
    rows = pl.concat([rows, _rotated(rows)])
    return Mentions(rows.sort("thing", "message"), here, _proper_names(messages, words))


def _vocabulary(messages: pl.DataFrame) -> pl.DataFrame:
    """Each `word` of what people wrote themselves, and about how many such messages have it: `familiar`."""
    own = messages.filter(~pl.col("copied"))["words"]
    step = len(own) // _VOCABULARY_SAMPLE + 1
    own = own.sort().gather_every(step) if step > 1 else own
    words = own.str.replace_all(f"[{UNSPACED}]+", " ").str.split(" ").list.unique().to_frame("word")
    counts = words.explode("word", empty_as_null=False).group_by("word").len("familiar")
    return counts.with_columns(pl.col("familiar").cast(pl.Int64) * step)


def _without_ending(messages: pl.DataFrame, reachable: pl.DataFrame) -> pl.DataFrame:
    """Where links are filtered, a site is named without its ending, to be searched for."""
    sites = reachable.filter(pl.col("word").str.len_chars() >= SITE_NAME, pl.col("cited").is_null())
    sites = sites.filter(pl.len().over("thing") >= 3).sort(pl.len().over("thing"), "thing", "label", "site")
    sites = sites.unique("word", keep="last").select("thing", "kind", "label", "site", "word")
    if sites.is_empty():
        return reachable.clear()
    endings = pl.col("label").str.extract(r"\.(\w+)$")
    sites = pl.concat(
        [sites.with_columns(spelled=pl.format(" {}{} ", "word", end)) for end in (pl.lit(""), endings)]
    )
    sites = sites.drop_nulls("spelled")
    found = pl.format(" {} ", "words").str.extract_many(sites["spelled"].to_list(), overlapping=True)
    rows = messages.join(reachable.filter(kind="link"), on="message", how="anti").select(
        "message", spelled=found
    )
    rows = rows.explode("spelled", empty_as_null=False).join(sites, on="spelled")
    return rows.drop("spelled").unique()


def _twinned(messages: pl.DataFrame) -> pl.DataFrame:
    """Texts strewn with twins push their wording: the whole of it, and each word that they hide."""
    rows = messages.filter("twinned").select("message", "group", "plain")
    hidden = rows.select("message", hides=pl.col("plain").str.extract_all(r"\w{6,}"))
    hidden = hidden.explode("hides", empty_as_null=False).filter(pl.col("hides").str.contains(_TWINS))
    wholes = rows.select("message", hides=pl.col("group").cast(pl.String))
    rows = pl.concat([wholes, hidden.with_columns(folded_words(pl.col("hides")))]).unique()
    return rows.select("message", kind=pl.lit("wording"), thing="wording:" + pl.col("hides"), disguised=True)


def _uninvited(rows: pl.DataFrame) -> pl.DataFrame:
    """Without moderators and uploaders, and without those who repeat under a post what its host gave out."""
    is_staff = pl.col("role").is_not_null()
    invited = (is_staff | pl.col("at_home")).any().over("thing", "post") & ~pl.col("at_home")
    return rows.filter(~is_staff, ~invited)


def _without_credits(rows: pl.DataFrame) -> pl.DataFrame:
    """Beside a link to a story, a plain name is in its headline, and a handle or a site is its source."""
    is_link = pl.col("kind") == "link"
    is_tag = (pl.col("kind") == "handle") & (pl.col("wrapped") | is_link.any().over("message"))
    is_bare = (pl.col("link") == "https://" + pl.col("site")) & ~pl.col("listed")
    is_source = is_link & is_bare.fill_null(False) & pl.col("wrapped") & pl.col("at_home")
    to_story = pl.col("cited").is_not_null() | (pl.col("at_home") & (pl.col("wrapped") | pl.col("hidden")))
    in_headline = (pl.col("kind") == "name") & ~pl.col("disguised") & to_story.any().over("message")
    is_helpline = (pl.col("kind") == "number") & (pl.col("cited") == "public").any().over("message")
    return rows.filter(~is_tag, ~is_source, ~in_headline, ~is_helpline)


def _with_headlines(rows: pl.DataFrame) -> pl.DataFrame:
    """Where each page of a site comes with a text of its own, those texts are headlines of articles."""
    links = rows.filter(kind="link").group_by("thing")
    pages = links.agg(pl.col("link", "variant").min(), pl.len(), texts=pl.col("variant").n_unique())
    pages = pages.filter(pl.col("len") > 1, texts=1).with_columns(
        host=pl.col("link").str.extract("//([^/]{8,})/")
    )
    articles = pages.drop_nulls("host").filter(pl.col("variant").n_unique().over("host") >= _ROTATED)["thing"]
    is_article = pl.col("thing").is_in(articles.implode()) & pl.col("cited").is_null()
    return rows.with_columns(cited=pl.when(is_article).then(pl.lit("article")).otherwise("cited"))


def _rotated(rows: pl.DataFrame) -> pl.DataFrame:
    """One wording with ever new addresses pushes them as one thing."""
    is_tag = pl.col("label").str.starts_with("@")  # each tags other friends
    is_own = (pl.col("kind") != "link") & (pl.col("wording") <= SHORT)  # "add me", with the writer's number
    rows = rows.filter(pl.col("copied"), pl.col("kind").is_in(ADDRESSES), ~is_tag, ~is_own)
    rows = rows.sort("thing").unique(["message", "kind"], keep="first")
    rows = rows.filter(pl.col("thing").n_unique().over("group", "kind") >= _ROTATED)
    return rows.with_columns(thing=pl.format("rotated {}:{}", "kind", "group"))


def _proper_names(messages: pl.DataFrame, vocabulary: pl.DataFrame) -> pl.DataFrame:
    label = pl.col("plain").str.replace(_ADDRESSEE, "").str.extract_all(_PROPER_NAME)
    rows = messages.select("message", label=label).explode("label", empty_as_null=False)
    rows = rows.with_columns(pl.col("label").str.slice(2)).unique(maintain_order=True)
    names = rows.select(pl.col("label").unique()).with_columns(word=folded_words(pl.col("label")))
    return rows.join(names.join(vocabulary, on="word").drop("word"), on="label", maintain_order="left")

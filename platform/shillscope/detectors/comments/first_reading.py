"""The first reading of a scan's messages, each beside those of like wording. Nobody is accused here."""

import polars as pl

from shillscope.detectors.comments import DETECTOR, card
from shillscope.detectors.comments.corpus import compared_texts, read_corpus
from shillscope.detectors.comments.detection import account_scores
from shillscope.detectors.comments.measuring import by_itself, ordinary
from shillscope.detectors.comments.needs import as_messages, normalised_messages
from shillscope.detectors.comments.scripts import may_be_lines
from shillscope.detectors.comments.settings import Settings
from shillscope.detectors.comments.things import SITE_NAME, SUBJECT, read_mentions
from shillscope.detectors.network import Network
from shillscope.detectors.spread.judging import score_columns, with_ids
from shillscope.detectors.spread.parts import Part, Parts, Tables, key, place
from shillscope.errors import NotEnoughData
from shillscope.measures.alike import bands, trigram_sets

# A message as it travels. `links` are those that its file lists.
COLUMNS = (
    "user",
    "post",
    "at",
    "text",
    "approximate",
    "parent_id",
    "role",
    "id",
    "at_home",
    "links",
    "handle",
)
_BANDS = 6


def messages(part: Part, settings: Settings) -> Tables:
    """An account's `messages`, and the `bands` of each one's wording."""
    rows = as_messages(part["comments"], part["post_texts"], settings).sort(pl.all())
    rows = rows.join(part["names"].select("user", "handle"), on="user", how="left", maintain_order="left")
    links = part["shares"].filter(pl.col("item").str.starts_with("link:"))
    links = links.group_by("user", "at").agg(links=pl.col("item").sort())
    rows = rows.join(links, on=["user", "at"], how="left", nulls_equal=True, maintain_order="left")
    rows = rows.with_columns(pl.when(pl.len().over("user", "at") == 1).then("links")).with_row_index(
        "message"
    )
    normalised = normalised_messages(rows.select("message", "text"), settings)
    compared = normalised.select("message", text=compared_texts(normalised, settings)).drop_nulls()
    signed = compared.select("message", band=bands(trigram_sets(compared["text"]), _BANDS, settings.seed))
    short = normalised.filter(~pl.col("usable")).select("message", band=key("key"))
    return {"messages": rows, "bands": pl.concat([signed.explode("band", empty_as_null=False), short])}


def by_wording(own: Parts, count: int, capacity: int) -> Parts:
    """Each message goes where its commonest band does. A band too common for one part is divided."""

    def asking(part: Part) -> Tables:
        return {"asked": part["bands"].group_by("band").len().with_columns(by=part.number, to=place("band"))}

    def counting(part: Part) -> Tables:
        asked = part["asked"].select("band", size=pl.col("len").sum().over("band"), to="by")
        return {"sizes": asked.filter(pl.col("size") > 1)}

    def sending(part: Part) -> Tables:
        sized = part["bands"].join(part["sizes"], on="band", how="left").fill_null(1)
        best = sized.sort("size", "band").unique("message", keep="last")
        pieces = (pl.col("size") // (capacity // 4) + 1).cast(pl.UInt64)
        rows = part["messages"].join(best, on="message")
        return {"messages": rows.select(*COLUMNS, to=place("band") + place("user") % pieces)}

    return own.beside(own.deal(asking, own.count).deal(counting, own.count)).deal(sending, count)


def as_tables(rows: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """A post is read as its author's comment under it."""
    return {
        "comments": rows,
        "post_texts": rows.filter("at_home").select("post", author="user").unique(),
        "names": rows.select("user", "handle").drop_nulls().unique(),
        "shares": rows.select("user", "at", item="links")
        .explode("item", empty_as_null=False)
        .drop_nulls("item"),
    }


def read(part: Part, settings: Settings) -> Tables:
    """The numbered `messages`, their `uses` of subjects, and what other parts need to know of them."""
    network = Network.from_ids(as_tables(part["messages"]))
    try:
        corpus = read_corpus(network, settings)
    except NotEnoughData:
        return _nothing(part["messages"])
    mentions = read_mentions(corpus.messages, network)
    own = by_itself(corpus.messages, mentions, network)
    weighed = corpus.messages.with_columns(
        points=card.points_of(own), motifs=0.0, ordinary=ordinary(corpus.messages, own)
    )
    weighed = weighed.join(
        network.names.select("user", "handle"), on="user", how="left", maintain_order="left"
    )
    links = part["messages"].select("user", "at", "links").drop_nulls("links")
    rows = weighed.with_columns(
        suspect=pl.col("points") >= card.CARD.lead,
        user=network.user_ids.gather(corpus.messages["user"]),
        post=network.post_ids.gather(corpus.messages["post"]),
        group=pl.col("group").cast(pl.Int64) + (part.number << 32),
    ).join(links, on=["user", "at"], how="left", nulls_equal=True)
    # The rest are known by this part's groups of texts, and lie wholly here.
    uses = mentions.rows.with_columns(subject=pl.coalesce(SUBJECT, pl.col("thing") + f" in {part.number}"))
    names = uses.filter(kind="name").select(
        "subject", name=pl.col("thing").str.strip_prefix("name:"), words="label"
    )
    sites = uses.filter(pl.col("kind") == "link", pl.col("word").str.len_chars() >= SITE_NAME)
    names = pl.concat([names, sites.select("subject", name="word", words="word")])
    sells = (pl.col("kind") != "name") | pl.col("disguised")
    scores = account_scores(weighed, mentions.rows, weighed["message"].clear())
    return {
        "messages": rows.select("message", *COLUMNS, *_READ),
        "uses": uses.select("message", "subject", sells=sells),
        "names": names.group_by("name", "words", "subject").agg(count=pl.len().cast(pl.Int64)),
        "vocabulary": mentions.vocabulary.rename({"familiar": "count"}),
        "lines": may_be_lines(rows.filter(~pl.col("at_home"), pl.col("key") != "")).select(*_LINE),
        "scores": with_ids(network, DETECTOR, scores).with_columns(turn=0),
    }


_TEXT, _WHOLE = pl.String(), pl.Int64()
_READ = {
    "group": _WHOLE,
    "words": _TEXT,
    "wording": pl.Float64(),
    **dict.fromkeys(("copied", "suspect", "ordinary"), pl.Boolean()),
}
_LINE = {
    "user": _TEXT,
    "post": _TEXT,
    "group": _WHOLE,
    "exact": pl.Float64(),
    "parent_id": _TEXT,
    "posts": pl.UInt32(),
}


def _nothing(rows: pl.DataFrame) -> Tables:
    schemas = {
        "messages": {"message": pl.Int32(), **rows.schema, **_READ},
        "uses": {"message": pl.Int32(), "subject": _TEXT, "sells": pl.Boolean()},
        "names": {"name": _TEXT, "words": _TEXT, "subject": _TEXT, "count": _WHOLE},
        "vocabulary": {"word": _TEXT, "count": _WHOLE},
        "lines": _LINE,
        "scores": score_columns(DETECTOR) | {"turn": pl.Int32()},
    }
    return {name: pl.DataFrame(schema=schema) for name, schema in schemas.items()}

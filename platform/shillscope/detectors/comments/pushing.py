"""Measures of what a message pushes: an address or a name, and how all who push it write."""

import polars as pl
from polars import col

from shillscope.detectors.comments.addresses import ADDRESSES
from shillscope.detectors.comments.ramps import log_ramp, ramp
from shillscope.detectors.comments.spinning import SAMPLE, spinning
from shillscope.detectors.comments.things import SUBJECT, Mentions
from shillscope.detectors.network import Whole
from shillscope.detectors.spread.parts import place

_TEMPLATE_ACCOUNTS = 3  # a wording that so many accounts use is a template
_SPINNABLE = 45  # letters; people say the same short thing in different words all the time
# How surely a mention is of something for sale. People cite articles, tag friends and capitalise any name.
_TAG = _STYLED = 0.6
UNSURE = 0.15

_is_address, _is_name = col("kind").is_in(ADDRESSES), col("kind") == "name"
_is_tag = _is_address & col("label").str.starts_with("@")


def of_own_text(mentions: Mentions) -> pl.DataFrame:
    """A row for each mention, with what it shows however seldom its thing comes up."""
    is_open = _is_address & col("cited").is_null()
    is_scrambled = (_is_name & (col("coded") | col("scrambled"))) | (col("kind") == "wording")
    is_disguised = ~_is_address & col("disguised") & is_scrambled
    # Fans style a name too, and a chat's emotes are codes, but those also stand alone.
    plainly = pl.when(col("look").is_null()).then(_set_off(col("spelling").cast(pl.String), 0))
    set_off = plainly.otherwise(
        _STYLED * (col("disguised") & ~is_scrambled) * col("disguised").mean().over("thing")
    ) * _unchanted(col("bare").mean().over("thing"))
    # One stray space before a full stop may be a slip.
    is_meant = (col("kind") != "handle") & ((col("kind") != "link") | (pl.len().over("thing") > 1))
    return mentions.rows.select(
        "message",
        address=is_open * pl.when(_is_tag | col("doubtful")).then(_TAG).otherwise(1),
        hidden=is_open & col("disguised") & is_meant,
        disguised=is_disguised,
        set_off=set_off * ramp(col("wording"), 20, 60) * (1 - ramp(col("familiar") / col("whole"), 0.3, 1.5)),
    )


def of_things(messages: pl.DataFrame, mentions: Mentions, whole: Whole, min_copies: int) -> pl.DataFrame:
    """
    A row for each mention of a thing that comes up often. Its measures are the thing's, times `part`: how
    surely that is for sale, and how far this message is like the others that name it.
    """
    is_all_here = SUBJECT.is_null() | (place(SUBJECT) % whole.parts == whole.part)
    uses = mentions.rows.filter(pl.struct("user", "post").n_unique().over("thing") >= min_copies)
    uses = _without_pieces(uses).filter(is_all_here)
    is_stock = col("copied") | col("look").is_not_null()
    # People also name a thing to warn of it or to ask about it: in their own words, in plain letters.
    conforms = pl.when(is_stock).then(1).otherwise(ramp((~is_stock).mean().over("thing"), 0.1, 0.7))
    rows = uses.select("message", "thing", "kind", "label", "site", "whole", conforms=conforms).with_columns(
        marked=(uses["spelling"].is_not_null() | uses["copied"]) & (col("kind") == "name")
    )
    rows = rows.join(_figures(messages, uses), on="thing", maintain_order="left")

    spelling = pl.when("coded").then(pl.lit("code")).otherwise(col("spelling").cast(pl.String))
    unheard_of = 1 - ramp(col("familiar") / col("accounts"), 0.05, 1)
    set_off = _set_off(spelling, UNSURE)
    # Fans also style a name, but they style the rest too, or else just type it.
    set_off = pl.when(spelling == "disguised").then((col("disguised") ** 3).clip(UNSURE)).otherwise(set_off)
    name = set_off * unheard_of * _unchanted(col("bare"))
    tag = pl.when(_is_tag).then(pl.max_horizontal(col("copied") - col("at_home"), UNSURE)).otherwise(1)
    # A number that one or two accounts give is their own. At home, a short link mostly leads to the news.
    own = pl.when(kind="number").then(ramp(col("accounts"), 1, 4)).otherwise(1)
    address = (1 - (1 - UNSURE) * col("cited")) * tag * own * (1 - col("at_home") * col("hidden"))
    sureness = pl.when(_is_address).then(address).when(_is_name).then(name).otherwise(1)
    part, pitch, away = (
        col("part"),
        ramp(col("wording"), 10, 40),
        1 - col("at_home") * (col("kind") != "wallet"),
    )
    sure = ramp(part, UNSURE, 1)  # every copied text has some word with a capital
    templates, silent = ramp(col("templates"), 1, 3), ramp(col("single_purpose"), 0.5, 1)
    verbatim = ramp(2 * col("templates") / col("texts"), 0.5, 1)  # people vary their capitals and emoji
    # Strangers do bring up one product's code, but in their own words and in plain letters. They also
    # quote a line with a brand in it, but only under the post that it is from.
    copied = col("copied") * (col("coded") | (col("posts") > 1))
    staged = pl.when(_is_name).then(ramp(pl.max_horizontal(copied, "disguised"), 0, 0.3)).otherwise(1)
    habit = log_ramp(col("repeats"), 1, 4) * log_ramp(col("accounts"), 1, 4)
    flood = templates * verbatim * log_ramp(col("on_post"), 10, 60)
    return rows.with_columns(part=sureness * col("conforms")).select(
        "message", "thing", "kind", "label", "site", "whole", "part",
        pasted=sure * pitch * away * silent * staged,
        repeated=col("conforms") * pitch * away * _is_address * habit * col("copied") * silent,
        templates=sure * pitch * templates * col("copied"),
        spun=part.sqrt() * ramp(col("swaps"), 1.45, 2),
        raid=part.sqrt() * _is_name * col("copied") * flood * silent,
        filtered=col("marked") * ramp(col("disguised"), 0, 0.3) * log_ramp(col("disguisers"), 1, 4)
        * pl.max_horizontal("coded", "scrambled"),
    )  # fmt: skip


def _without_pieces(uses: pl.DataFrame) -> pl.DataFrame:
    """A brand that holds a star's name says nothing of the star's fans."""
    names = uses.filter(_is_name).select("message", "thing", "label", "spelling")
    beside = names.filter(col("spelling").is_null()).join(names.drop_nulls("spelling"), on="message")
    pieces = beside.filter(col("label_right").str.contains(col("label"), literal=True))
    return uses.join(pieces, on=["message", "thing"], how="anti", maintain_order="left")


def _unchanted(bare_share: pl.Expr) -> pl.Expr:
    return 1 - ramp(bare_share, 0.05, 0.3)


def _set_off(spelling: pl.Expr, plain: float) -> pl.Expr:
    """People shout everyday words, but hardly one so long. They also put digits in them, but not last."""
    run_together = ramp(col("label").str.len_chars(), 8, 14).clip(plain)
    marked = spelling.is_in(["disguised", "quoted"]) | (spelling == "code") & ~col("label").str.contains(
        r"\d.*\D$"
    )
    return pl.when(marked).then(1).when(spelling == "capitals").then(run_together).otherwise(plain)


def _figures(messages: pl.DataFrame, uses: pl.DataFrame) -> pl.DataFrame:
    """A row for each thing: who uses it, where, and in what words."""
    # A message sells if it has an address or a disguise.
    selling = col("message").filter((col("kind") != "name") | col("disguised")).n_unique()
    uses = uses.join(uses.group_by("user").agg(seen=selling), on="user", maintain_order="left")
    to_the_purpose = pl.max_horizontal("selling", "seen", pl.len().over("thing", "user"))
    uses = uses.with_columns(
        single_purpose=2 * to_the_purpose > col("written"),
        sharers=col("user").n_unique().over("thing", "group"),
        equals=pl.len().over("thing", "verbatim") / pl.len().over("thing"),
        on_post=col("user").n_unique().over("thing", "post"),
        new_account=pl.struct("thing", "user").is_first_distinct(),
    )
    # One account that writes a hundred times must not speak for the rest, so shares are of placements.
    placements = uses.unique(["thing", "user", "post"], keep="first", maintain_order=True)
    things = placements.group_by("thing").agg(
        col("coded").first(),
        col("familiar", "wording", "on_post").median(),
        col("copied", "at_home", "hidden", "bare", "disguised", "scrambled").mean(),
        col("cited").is_not_null().mean(),
        col("spelling").drop_nulls().mode().min(),
        accounts=col("user").n_unique(),
        posts=col("post").n_unique(),
        repeats=pl.len() / col("user").n_unique(),
        texts=1 / col("equals").mean().round(9),  # as many equally used texts would repeat as often
        single_purpose=col("single_purpose").filter("new_account").mean(),
        templates=col("group").filter(col("sharers") >= _TEMPLATE_ACCOUNTS).n_unique(),
        disguisers=col("user").filter("disguised").n_unique(),
    )
    return things.join(_spun(messages, uses), on="thing")


def _spun(messages: pl.DataFrame, uses: pl.DataFrame) -> pl.DataFrame:
    """For each thing, the mean `swaps` in the groups of its messages."""
    groups = uses.filter(pl.col("wording") >= _SPINNABLE, pl.col("group_size") >= 4)["group"].unique()
    texts = messages.filter(pl.col("group").is_in(groups.implode()))
    texts = (
        texts.group_by("group", "variant").agg(pl.col("words").min()).sort(pl.col("words").hash(0), "variant")
    )
    texts = texts.group_by("group").agg(pl.col("words").head(SAMPLE))
    swaps = texts.select("group", swaps=pl.Series(map(spinning, texts["words"].to_list()), dtype=pl.Float64))
    rows = uses.select("thing", "group").join(swaps, on="group", how="left", maintain_order="left")
    return rows.group_by("thing").agg(pl.col("swaps").fill_null(0).mean().round(6))

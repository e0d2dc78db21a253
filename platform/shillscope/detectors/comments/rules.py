"""
Who is accused, and why. A thing is pushed by a campaign if one of `RULES` holds for it. Copied text alone
never does: prayers, greetings and choruses are copied too.
"""

from dataclasses import dataclass

import polars as pl
from polars import col

from shillscope.detectors.comments import conditions as it
from shillscope.detectors.comments.jargon import in_jargon

_OWN_DISGUISED = 0.3  # so many of the one-off texts have the disguise that the campaign writes one-offs


@dataclass(frozen=True)
class Rule:
    name: str
    score: float  # from 0.75 a flag is a prior for linking, so rules with honest look-alikes stay below
    reason: str  # follows "because"
    cases: tuple[pl.Expr, ...] = ()  # any one is enough


_in_templates = it.several_templates & it.in_sentences
_pasted = it.copied & it.pitched & it.single_purpose
_reworded = it.front_door & ~it.well_known & ~it.copied & it.spread & it.many_accounts & it.hardly_other_words
_styled = it.mostly_disguised & it.away & it.in_sentences & it.single_purpose
_mechanical = it.verbatim & ~it.flares_up
_terse = it.only_copied & it.called & it.single_purpose & it.verbatim & ~it.several_templates
_raid = it.crowd & it.several_templates & it.no_other_words

RULES = (
    Rule(
        "disguised",
        0.9,
        "the name has digits or mixed scripts and is written in odd letters amid plain text",
        (it.often_disguised & (it.has_digits | it.scrambled),),
    ),
    Rule(
        "spun",
        0.9,
        "words are swapped between its copies, as a program does with a template",
        (
            it.spun & (it.for_sale | it.public_service),
            it.spun & it.unheard_of & (it.in_capitals | it.proper_name | it.strange_word),
        ),
    ),
    Rule(
        "templates",
        0.85,
        "it comes in several different wordings, each of them copied",
        (
            _in_templates & it.only_copied & it.front_door & (it.away | ~it.short_link),
            _in_templates & it.only_copied & it.article & it.away,
            _in_templates & it.code_or_quoted & (it.away | it.has_digits),
            _in_templates & _pasted & it.has_digits & (it.sometimes_disguised | it.always_a_code),
            _in_templates & _pasted & it.only_copied & it.multitude & it.sometimes_disguised,
            _in_templates & _pasted & it.away & it.in_capitals & it.unheard_of,
            _in_templates & _pasted & it.spread & it.strange_word & ~it.repeated,  # well-wishers go round
        ),
    ),
    Rule(
        "repeated",
        0.8,
        "the same accounts paste it again and again, and write little else",
        (_pasted & it.repeated & it.away & it.for_sale,),
    ),
    Rule(
        "raid",
        0.8,
        "a crowd that writes nothing else sends it in a few fixed lines, and nobody just calls it out",
        (
            _raid & it.code_or_quoted & it.has_digits,
            _raid & it.in_capitals & _mechanical,
            _raid & it.rare_word & it.never_unprompted & it.multitude & it.away & _mechanical,
        ),
    ),
    Rule(
        "twins",
        0.8,
        "its words hide look-alike letters of another script, which only serves to pass a filter",
        ((col("kind") == "wording") & it.pitched & it.several_accounts,),
    ),
    Rule(
        "pasted",
        0.7,
        "accounts that write little else paste it with the same words",
        (
            _pasted & (col("kind") == "wallet"),
            _pasted & it.spread & (it.front_door | it.code_or_quoted),
            _pasted & it.away & it.front_door & it.crowd,
            _terse & it.spread & it.front_door & it.crowd & (col("kind") == "link"),
            _pasted & it.away & it.front_door & it.in_sentences & (col("kind") != "number"),  # not a helpline
        ),
    ),
    Rule(
        "reworded",
        0.65,
        "accounts that write little else bring it up under many posts, each in other words",
        (_reworded & it.in_sentences, _reworded & it.pitched & (col("kind") != "handle")),
    ),
    Rule(
        "styled",
        0.65,
        "the name is nearly always pasted in odd letters into a plain sentence",
        (_styled & it.one_disguise & it.spread, _styled & it.multitude),
    ),
    Rule(
        "jargon",
        0.6,
        "a code or a disguised name stands amid words that are typical of the other campaigns here",
        (it.in_jargon & (it.sometimes_disguised | it.always_a_code), col("kind") == "names"),
    ),
)
# These two are decided in scripts.py and outliers.py.
SCRIPT = Rule("script", 0.8, "accounts that write little else play the same lines together under each post")
MOTIFS = Rule("motifs", 0.55, "its writers' network motifs stand out from those of other commenters")
REASONS = {rule.name: rule.reason for rule in (*RULES, SCRIPT, MOTIFS)}


def pushes(
    messages: pl.DataFrame, uses: pl.DataFrame, things: pl.DataFrame, rules: tuple[Rule, ...] = RULES
) -> pl.DataFrame:
    """The uses that belong to a campaign, with the names of its `rules` and their best `score`."""
    things = things.filter(it.away | it.several_accounts)  # on its own posts, an account may repeat itself
    found = _apply(uses.with_columns(jargon=False), things.with_columns(jargon=0.0, own_jargon=0.0), rules)
    if all(rule.name != "jargon" for rule in rules):
        return found
    uses = uses.with_columns(
        jargon=col("message").is_in(in_jargon(messages, found, uses["message"]).implode())
    )
    shares = uses.group_by("thing").agg(
        col("jargon").mean(), own_jargon=col("jargon").filter(~col("copied")).mean().fill_null(1)
    )
    return _apply(uses, things.join(shares, on="thing"), rules)


def _apply(uses: pl.DataFrame, things: pl.DataFrame, rules: tuple[Rule, ...]) -> pl.DataFrame:
    held = pl.concat(
        things.filter(pl.any_horizontal(rule.cases)).with_columns(rule=pl.lit(rule.name), score=rule.score)
        for rule in rules
    )
    writes_one_offs = ~it.copied | (col("own_disguised") >= _OWN_DISGUISED)
    pushed = held.group_by("thing").agg(
        col("score", "accounts").max(), rules="rule", writes_one_offs=writes_one_offs.first()
    )
    return uses.join(pushed, on="thing", maintain_order="left").filter(_takes_part())


def _takes_part() -> pl.Expr:
    """People also name a thing to warn of it or to ask about it: in their own words, in plain letters."""
    in_odd_letters = col("look").is_not_null()
    no_everyday_word = (
        ~it.name | col("coded") | col("spelling").is_not_null() | (col("jargon") & col("copied"))
    )
    unprompted = col("single_purpose") & col("parent_id").is_null()
    like_the_rest = col("copied") | (unprompted & (col("writes_one_offs") | col("jargon")))
    return pl.when(kind="names").then("jargon").otherwise(in_odd_letters | (no_everyday_word & like_the_rest))

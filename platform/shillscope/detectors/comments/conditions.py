"""The plain facts that rules are made of, each a condition on a thing's figures from `evidence.py`."""

import polars as pl
from polars import col

from shillscope.detectors.comments.addresses import ADDRESSES

# Letters of wording around the thing. Whoever passes a link on says "full set here"; a seller needs more.
_CALL, _PITCH, _SENTENCE = 10, 25, 40
_SEVERAL = 3  # one or two accounts, posts or wordings may be a coincidence, a notice or a share button
_CROWD = 30  # accounts; fewer may well paste one notice under a post that calls for it
_MULTITUDE = 100  # so many real people never write alike without some who write freely
_SWAPS = 1.75  # a meme has one blank to fill; a template of five differs in about two between two copies
_MOST, _NEARLY_ALL = 0.5, 0.8

# --- What the thing is
address = col("kind").is_in(ADDRESSES)
name = col("kind") == "name"
public_service, article, on_platform = (col(cited) >= _MOST for cited in ("public", "article", "platform"))
front_door = address & ~public_service & ~article & ~on_platform
short_link = col("hidden") >= _MOST  # it may well lead to the news
well_known = col("familiar") >= col("accounts")  # people name it in their own words, without the link
unheard_of = col("familiar") <= 1 + col("accounts") / 20

# --- Who uses it, and where
several_accounts = col("accounts") >= _SEVERAL
many_accounts = col("accounts") >= 8  # fewer recommend the same site by chance
crowd = col("accounts") >= _CROWD
multitude = col("accounts") >= _MULTITUDE
away = col("at_home") < _MOST  # under other people's posts; on one's own, sharing is what people do
spread = away & (col("spread") >= _SEVERAL)
repeated = col("repeats") >= 2
single_purpose = col("single_purpose") > _MOST
hardly_other_words = col("single_purpose") >= 0.7
no_other_words = col("single_purpose") >= 0.9
flares_up = col("minutes").is_between(1, 9)  # as a chant does after a goal

# --- In what words
copied = col("copied") >= _MOST
only_copied = col("copied") >= _NEARLY_ALL  # hardly anybody brings it up unprompted
never_unprompted = col("copied") >= 0.95
pitched = col("wording") >= pl.when(col("kind").is_in(["number", "wallet"])).then(_CALL).otherwise(_PITCH)
called = col("wording") >= _CALL
in_sentences = col("wording") >= _SENTENCE
several_templates = col("templates") >= _SEVERAL
verbatim = col("texts") <= 2 * col("templates")  # people vary their capitals, marks and emoji
spun = col("swaps") >= _SWAPS
chanted = col("bare") >= 0.05
# Spam about a product has the words of honest talk about it, so those who write freely must have them too.
in_jargon = (col("jargon") >= _MOST) & (col("own_jargon") >= 0.6)

# --- How a name is disguised. Fans decorate one now and then, but mostly just type it.
sometimes_disguised = name & (col("disguisers") >= _SEVERAL) & (col("disguised") >= 0.1)
often_disguised = sometimes_disguised & (col("disguised") >= 0.2)
mostly_disguised = name & (col("disguisers") >= 8) & (col("disguised") >= 0.7)
has_digits = col("coded")
scrambled = col("scrambled") >= 0.3
one_disguise = col("one_look") >= _MOST  # fans each choose their own

# --- How a plain name is set off. It must be in every copy, or it is just what someone put in a blank.
_in_every_copy = (col("marked") >= _NEARLY_ALL) & ((col("coverage") >= _NEARLY_ALL) | has_digits)
_constant = name & only_copied & _in_every_copy & several_accounts & ~chanted
code_or_quoted = _constant & (has_digits | col("spelling").is_in(["code", "quoted"]))
in_capitals = _constant & col("spelling").is_in(["phrase", "capitals"])
rare_word = _constant & unheard_of
proper_name = rare_word & (col("spelling") == "inner")
strange_word = rare_word & (col("ordinary") >= 0.7)  # the one rare word of its sentence
# People space a product's name as they please, and copy a code exactly.
always_a_code = name & (col("spelling") == "code") & (col("set_off") >= _NEARLY_ALL) & several_accounts

# --- What is for sale, and what people may well pass on
for_sale = front_door | code_or_quoted | (on_platform & away & several_accounts)

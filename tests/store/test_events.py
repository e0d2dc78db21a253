"""The rules for repeated events, against a plain replay."""

import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from shillscope_tables import merging
from shillscope_tables.kinds import SCHEMAS

pairs = st.sampled_from([("a", "b"), ("b", "a"), ("a", "c")])
actions = st.sampled_from(["follow", "unfollow"])
timed = st.lists(st.tuples(pairs, actions, st.integers(0, 6)), max_size=14)
mixed = st.lists(st.tuples(pairs, actions, st.none() | st.integers(0, 6)), max_size=14)


def rows_of(history):
    schema = {"source": pl.String, "target": pl.String, "action": pl.String, "at": pl.Int64}
    table = pl.DataFrame([(*pair, action, at) for pair, action, at in history], schema, orient="row")
    blanks = {name: pl.lit(None, SCHEMAS["follows"][name]) for name in ("weight", "record", "approximate")}
    return merging.follow_rows(table.with_columns(**blanks))


def current(table):
    return sorted(table.filter(pl.col("type") == "FOLLOWS").select("source", "target", "at").rows())


def replay(history):
    following = {}
    for pair, action, at in history:
        if action == "follow":
            following.setdefault(pair, at)
        else:
            following.pop(pair, None)
    return sorted((*pair, at) for pair, at in following.items())


@given(timed, st.integers(0, 14))
def test_timed_rows_give_the_replay_in_time_order_however_they_are_split_into_files(history, cut):
    first = merging.follows(rows_of(history[:cut]))
    both = merging.follows(pl.concat([first, rows_of(history[cut:])]))
    assert current(both) == replay(sorted(history, key=lambda event: (event[2], event[1])))
    assert both.height == len(set(history))


@given(timed)
def test_untimed_rows_give_the_replay_in_file_order(history):
    untimed = [(pair, action, None) for pair, action, _ in history]
    assert current(merging.follows(rows_of(untimed))) == replay(untimed)


@given(mixed)
def test_the_same_rows_again_change_nothing(history):
    once = merging.follows(rows_of(history))
    twice = merging.follows(pl.concat([once, rows_of(history)]))
    assert twice.sort(twice.columns).equals(once.sort(once.columns))


comment = st.tuples(
    st.sampled_from([None, "c1", "c2"]),
    st.sampled_from([None, "", "hello"]),
    st.sampled_from([(None, None), (1, None), (2, None), (3, True)]),
)


@given(st.lists(comment, max_size=8))
def test_comments_settle_after_one_load_and_keep_every_id(comments):
    schema = dict.fromkeys(("source", "target", "id", "text"), pl.String) | {
        "at": pl.Int64,
        "approximate": pl.Boolean,
    }
    rows = pl.DataFrame([("a", "p", id, text, *time) for id, text, time in comments], schema, orient="row")
    once = merging.comments(rows)
    twice = merging.comments(pl.concat([once, rows]))
    assert twice.sort(twice.columns).equals(once.sort(once.columns))
    assert sorted(once["id"].drop_nulls()) == sorted({id for id, _, _ in comments if id})


def table(columns, rows):
    types = {name: pl.Int64 if name.endswith("at") else pl.String for name in ("source", "target", *columns)}
    frame = pl.DataFrame([("a", "p", *row) for row in rows], types, orient="row")
    return frame.with_columns(approximate=pl.lit(None, pl.Boolean))


@given(st.permutations(["A long…", "A long text", ""]))
def test_a_cut_text_gives_way_in_any_order(texts):
    rows = table(("id", "text", "at"), [("c", text, 1) for text in texts])
    assert merging.comments(rows)["text"].to_list() == ["A long text"]


def test_an_edit_does_not_replace_a_whole_text():
    rows = table(("id", "text", "at"), [("c", "Nice", 1), ("c", "Nice, now buy coins", 1)])
    assert merging.comments(rows)["text"].to_list() == ["Nice"]


@given(st.permutations([(5, None), (21, 5), (20, 5), (30, 6), (None, None)]), st.integers(1, 5))
def test_a_repost_counts_once_at_the_first_time_that_a_server_saw_it(times, cut):
    rows = table(("at", "claimed_at"), times)
    merged = merging.each_time(pl.concat([merging.each_time(rows.head(cut)), rows.slice(cut)]))
    assert sorted(merged.select("at", "claimed_at").rows()) == [(20, 5), (30, 6)]


@given(st.permutations([("follow", 1), ("follow", 8), ("unfollow", 9)]))
def test_a_bluesky_record_is_one_follow(history):
    rows = rows_of([(("a", "b"), *event) for event in history]).with_columns(record=pl.lit("at://a/follow/k"))
    assert sorted(merging.follows(rows).select("type", "at").rows()) == [("FOLLOWED", 8), ("UNFOLLOWED", 9)]

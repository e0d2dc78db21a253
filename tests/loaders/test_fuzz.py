"""The fuzz of the readers, and each kind of fault that it has found."""

import gzip
import json
from random import Random

import polars as pl
import pytest

from benchmarks.fuzzing import mutants, run, trial
from benchmarks.fuzzing.fixtures import fixtures
from shillscope_loaders.formats import FORMATS
from shillscope_loaders.records import delimited, nested
from shillscope_loaders.tables import parse
from shillscope_tables.kinds import SCHEMAS
from tests.loaders import test_platforms as bluesky
from tests.loaders import test_telegram as telegram
from tests.loaders.platform_records import ISO_1, toot, v2
from tests.loaders.reading import json_lines, load, refusal, write
from tests.loaders.test_post_tables import STORIES, parquet
from tests.loaders.test_streaming import shrink_blocks

EDGE = {"source": "a", "target": "b"}


def test_a_mutant_of_each_fixture_is_accounted_for(tmp_path):
    statuses = [run.try_mutant(0, number, tmp_path)[0].status for number in range(len(fixtures()))]
    assert statuses.count("loaded") > len(statuses) / 2


def test_the_fixtures_cover_every_format_and_kind(tmp_path):
    found = set()
    for fixture in fixtures():
        path = write(tmp_path, (sound := mutants.mutant_of(fixture, Random(0), "none")).data, sound.name)
        found.add(load(path, **fixture.options).source.format.partition(" table (")[0])
    refused = {"Zeeschuimer"}  # a capture of another site
    assert found == {"edge list", *SCHEMAS, *(format.name for format in FORMATS)} - refused


def test_the_fuzz_notices_a_lost_row(tmp_path, monkeypatch):
    def without_rejections(rows, _):
        rows.rejected.clear()
        return rows

    monkeypatch.setattr(delimited, "_without_filler", without_rejections)
    with pytest.raises(trial.Fault, match=r"lines \[3\]"):
        trial.try_out(mutants.Mutant("a.csv", b"source,target\na,b\nc\nd,e\n", [2, 3, 4]), tmp_path, False)


def test_the_fuzz_notices_a_lost_member(tmp_path, monkeypatch):
    records = nested._records
    monkeypatch.setattr(nested, "_records", lambda pairs, rejected: records(pairs[:1], rejected))
    whole, less = (json.dumps({"rows": [EDGE] * count}).encode() for count in (2, 1))
    with pytest.raises(trial.Fault, match="no trace"):
        trial.try_out(mutants.Mutant("a.json", whole, [1], without_member=less), tmp_path, False)


def test_the_fuzz_notices_an_exception_behind_a_refusal(tmp_path, monkeypatch):
    monkeypatch.setattr(parse, "conform", None)
    with pytest.raises(trial.Fault, match="passed off"):
        trial.try_out(mutants.Mutant("a.csv", b"source,target\na,b\n", [2]), tmp_path, False)


def test_a_page_whose_list_is_no_list_is_rejected(tmp_path):
    pages = [{"rows": [EDGE]}, {"rows": "busy"}, {"rows": None}, {"rows": []}, {"rows": EDGE}]
    loaded = load(write(tmp_path, json_lines(pages)))
    assert (len(loaded.tables["follows"]), loaded.rejected_lines) == (1, [2, 5])


def test_json_goes_on_after_a_semicolon(tmp_path):
    assert len(load(write(tmp_path, f"[{json.dumps(EDGE)}];\n" * 2)).tables["follows"]) == 2


def test_the_records_of_an_array_of_pages_have_their_own_lines(tmp_path):
    pages = json.dumps([[EDGE, EDGE | {"source": ""}]], indent=0)
    assert load(write(tmp_path, pages)).rejected_lines == [7]


def test_an_endless_number_is_refused_by_its_line(tmp_path):
    assert "line 2: a JSON number" in refusal(write(tmp_path, f'[\n{{"source": {"9" * 5000}}}]'))


def test_a_record_without_a_row_is_named(tmp_path):
    path = write(tmp_path, json_lines([v2("1", "2", ISO_1, "Tea"), {"meta": {"result_count": 0}}]))
    assert "no row of their own: 1, from line 2" in load(path).notes


def test_the_further_edges_of_a_tweet_are_named(tmp_path):
    assert "read once: 1 further" in load(write(tmp_path, STORIES["NodeXL"])).notes


def test_an_unreadable_post_of_a_feed_is_named(tmp_path):
    feed = {"feed": [{"post": bluesky.SNOW}, {"post": {"blocked": True}}]}
    assert "1 unavailable posts" in load(write(tmp_path, json.dumps(feed))).notes


@pytest.mark.parametrize(
    "record",
    [
        {"messages": [telegram.message(1, 6, "News"), "no message"]},
        {"messages": [telegram.message(1, 6, "News"), telegram.message(None, 6, "More")]},
        telegram.whole_account(
            telegram.chat(6, "public_channel", telegram.exported(1, "channel6", "News")), {"messages": 3}
        ),
    ],
)
def test_an_odd_part_of_a_telegram_file_is_rejected(tmp_path, record):
    loaded = load(write(tmp_path, json.dumps(record)))
    assert (loaded.column("posts", "text"), len(loaded.rejected)) == (["News"], 1)


def test_posts_that_were_collected_twice_are_no_comments(tmp_path):
    twice = STORIES["rtweet"] + STORIES["rtweet"].partition("\n")[2]
    assert load(write(tmp_path, twice)).source.format == "posts table (CSV)"


def test_a_column_without_a_name(tmp_path):
    path = write(tmp_path, parquet(pl.DataFrame([EDGE | {"": "x"}])))
    assert load(path).column("follows", "follower_id") == ["a"]


@pytest.mark.parametrize("save", [json_lines, lambda records: json.dumps(records, indent=1)])
def test_a_cut_off_file_keeps_its_records_when_a_format_looks_ahead(tmp_path, save):
    toots = [toot(str(number), "1", ISO_1, "Tea") for number in range(9)]
    for each in toots:
        each["account"]["acct"] = "ann@far.example"  # so the whole file is searched for its server
    loaded = load(write(tmp_path, gzip.compress(save(toots).encode(), 0)[:-40]))
    assert (len(loaded.tables["posts"]), len(loaded.rejected)) == (8, 1)


def test_a_huge_object_that_is_cut_off_keeps_its_last_piece(tmp_path, monkeypatch):
    shrink_blocks(monkeypatch, 400)
    loaded = load(write(tmp_path, json.dumps({"rows": [EDGE] * 100}, indent=1)[:-20]))
    assert (len(loaded.tables["follows"]), len(loaded.rejected)) == (99, 1)


def test_a_file_that_is_cut_off_in_its_first_line_is_not_empty(tmp_path):
    assert "line 1: the file is cut off" in refusal(write(tmp_path, gzip.compress(b"1 2345678", 0)[:-10]))

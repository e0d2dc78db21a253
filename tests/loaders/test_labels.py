import pytest

from shillscope_loaders import read_labels
from shillscope_loaders.source import InputError, ReadOptions
from tests.loaders.reading import json_lines, write


@pytest.mark.parametrize(
    "content",
    [
        "user_id,label\n007,1\nb,0\n007,1.0\nc,\n",
        "Author;CLASS\n007;Spam\nb;look-alike\nc;unknown\n",
        "007\tfraud\nb\thonest\n",
        "account,verdict\n007,confirmed\nb,cleared\nc,none\n",
        json_lines([{"id": "007", "is_bot": True}, {"id": "b", "is_bot": False}]),
    ],
)
def test_the_usual_spellings(tmp_path, content):
    assert read_labels(write(tmp_path, content), ReadOptions()).rows() == [("007", True), ("b", False)]


def test_options_and_the_detector_column(tmp_path):
    options = ReadOptions(columns={"user_id": "who"}, values={"label": "fake"}, prefix="x:")
    labels = read_labels(write(tmp_path, "who,detector\na,Lockstep\nb,\n"), options)
    assert labels.rows() == [("x:a", True, "lockstep"), ("x:b", True, None)]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("215,1\n132,-1\n", "line 2: .* do not say which is bad, so write true"),
        ("user_id,label\na,0.1\n", "line 2: the label is not a known one"),
        ("user_id,label\na,1\na,0\n", "line 3: the account 'a' is labelled both"),
        ("user_id,label\n9.06E+17,1\n", "line 2: the account was rounded"),
        ("user_id,label\na,1\nb\n", "line 3: too few fields"),
        ("user_id,score\na,1\n", "--map label=COLUMN"),
        ("user_id,label\n", "no labels"),
    ],
)
def test_doubtful_labels_are_refused(tmp_path, content, expected):
    with pytest.raises(InputError, match=expected):
        read_labels(write(tmp_path, content), ReadOptions())


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        read_labels(tmp_path / "absent.csv", ReadOptions())

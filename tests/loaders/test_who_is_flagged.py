"""From a collector's file to the comments detector: how links are read decides who is accused."""

import random
import string

import pytest

import shillscope
from tests.loaders.platform_records import EPOCH_1, URI, event, v2
from tests.loaders.reading import json_lines, load, write
from tests.loaders.rich_files import COINS, PHOTO

PITCH = "My savings doubled with this trading coach, and there are still some places left in her class"
SHORT_PITCHES = ["This coach doubled my savings in a month", "Free signals every day, join our group", PITCH]


def on_x(number, text, target=None):
    reply = v2(str(1000 + number), f"u{number}", EPOCH_1 + 97 * number, text, replied_to=str(number % 12))
    if target:
        wrapper = f"https://t.co/w{number * 7919:09}"
        reply |= {
            "text": f"{text} {wrapper}",
            "entities": {"urls": [{"url": wrapper, "expanded_url": target}]},
        }
    return reply


def on_bluesky(number, text, target=None):
    record = {"text": text, "reply": {"parent": {"uri": f"{URI}{number % 12}"}}}
    if target:
        record["facets"] = [{"index": {"byteStart": 0, "byteEnd": len(text)}, "features": [{"uri": target}]}]
    return event(f"u{number}", "feed.post", "k", record, EPOCH_1 + 97 * number)


def on_reddit(number, text, author=None, **more):
    place = {"id": f"c{number}", "link_id": f"t3_{number % 12}", "created_utc": EPOCH_1 + 97 * number}
    return place | {"author": author or f"u{number}", "body": text, **more}


def detected(folder, comment, planted):
    choose = random.Random(1).choices
    chatter = (" ".join("".join(choose(string.ascii_lowercase, k=6)) for _ in range(9)) for _ in range(200))
    records = [
        *planted,
        *(comment(100 + 9 * number + number % 4, text) for number, text in enumerate(chatter)),
    ]
    return shillscope.detect("comments", **load(write(folder, json_lines(records))).tables)


def test_fans_with_photos_are_no_campaign(tmp_path):
    fans = [on_x(n, "Happy birthday captain, have a wonderful day", PHOTO["expanded_url"]) for n in range(30)]
    assert detected(tmp_path, on_x, fans).flagged == []


@pytest.mark.parametrize("comment", [on_x, on_bluesky])
@pytest.mark.parametrize("pitches", [[PITCH], SHORT_PITCHES], ids=["one text", "three texts"])
def test_a_hidden_link_ties_and_names_its_campaign(tmp_path, comment, pitches):
    found = detected(tmp_path, comment, [comment(n, pitches[n % len(pitches)], COINS) for n in range(30)])
    assert (len(found.flagged), [finding["name"] for finding in found.findings]) == (30, ["coins.example"])


@pytest.mark.parametrize(("mark", "expected"), [("moderator", []), (None, ["Notice"])])
def test_a_moderators_notice_is_no_spam(tmp_path, mark, expected):
    notices = [on_reddit(n, f"{PITCH} {COINS}", "Notice", distinguished=mark) for n in range(12)]
    assert detected(tmp_path, on_reddit, notices).flagged == expected

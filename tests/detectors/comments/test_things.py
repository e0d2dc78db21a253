import polars as pl
import pytest

from shillscope.detectors.comments import Settings
from shillscope.detectors.comments.corpus import read_corpus
from shillscope.detectors.comments.things import read_mentions
from shillscope.detectors.network import Network
from tests.detectors.comments.running import LONG, crowd

ADDRESSES = {
    "see https://www.shop.example/a?b=1.": "link:shop.example/a",
    "快来shop.example看看": "link:shop.example",
    "go to shop (dot) example now": "link:shop.example",
    "go to ｓｈｏр.exam\u00adple now": "link:shop.example",
    "жми на пример.рф": "link:xn--e1afmkfd.xn--p1ai",
    "访问例子.中国注册": "link:xn--fsqu00a.xn--fiqs8s",
    "only at zorvex.bet": "link:zorvex.bet",
    "write to t.me/some_one": "link:t.me/some_one",
    "call +1 202 555 0143": "number:25550143",
    "call (202) 555-0143": "number:25550143",
    "اتصل ٠٧٧٠٠٩٠٠١٢٣": "number:00900123",
    "call 0️⃣7️⃣7️⃣0️⃣0️⃣ 9️⃣0️⃣0️⃣1️⃣2️⃣3️⃣": "number:00900123",
    "ask @Some_One on there": "handle:@some_one",
    "mail anna@shop.example": "handle:anna@shop.example",
    "加我abc123456领取": "handle:abc123456",
    "send to bc1qar0srrr7xfkvy5l643lydnw9re59gtzz": "wallet:bc1qar0srrr7xfkvy5l643lydnw9re59gtzz",
    "look https://t.co/aB3dE5gH7j": None,
    "look t.co/aB3dE5gH7j pic.twitter.com/aB3dE5": None,
    "@club well played": None,
    "it has 2,124,923,004 or 2.124.923.004 or 1000000000 views": None,
    "from 2013-2014, on 2026-03-02 10:15 and 02.03.2026": None,
    "66666666 and 1 2 3 4 5 6 7 8 9 and 3.14159265": None,
    "wait...come back. Com certeza": None,
    "Nice video. Example at the end. Test it": None,
    "3.open it 4.click here": None,
    "hahahahahahahahahahahahahahahahahaha1": None,
}
DISGUISES = {
    "play at 𝗭𝗢𝗥𝗩𝗘𝗫𝟴𝟴 today": True,
    "play at Z O R V E X 8 8 today": True,
    "play at 🆉🅾🆁🆅🅴🆇88 today": True,
    "play at Z̶O̶R̶V̶E̶X̶88 today": True,
    "play at ZОЯVЕХ88 today": True,
    "play at 𝐙0𝐑 𝐕𝐄𝐗 𝟖𝟖today": True,
    "play at zorvex 88 today": False,
    "𝗽𝗹𝗮𝘆 𝗮𝘁 𝘇𝗼𝗿𝘃𝗲𝘅𝟴𝟴 𝘁𝗼𝗱𝗮𝘆": False,
    "今日はＺＯＲＶＥＸ８８で遊ぼう": False,
}
UNDISGUISED = ["купил новый в iPhoneе", "levels of TGFβ1 rose", "1️⃣Follow us 2️⃣Retweet this", "Ẹ káàárọ̀ ọ̀rẹ́ mi"]


@pytest.fixture(scope="module")
def mentions():
    texts = [*ADDRESSES, *DISGUISES, *UNDISGUISED, *[LONG] * 4]
    network = Network.from_tables(**crowd(texts).tables)
    messages = read_corpus(network, Settings()).messages
    rows = read_mentions(messages, network).rows
    return rows.with_columns(text=messages["text"].gather(rows["message"]))


@pytest.mark.parametrize(("text", "thing"), ADDRESSES.items())
def test_addresses_in_any_form_and_nothing_else(mentions, text, thing):
    found = mentions.filter(~pl.col("kind").is_in(["name", "names"]), text=text)
    assert found["thing"].to_list() == ([thing] if thing else [])


@pytest.mark.parametrize(("text", "disguised"), DISGUISES.items())
def test_a_name_is_one_thing_however_it_is_written(mentions, text, disguised):
    assert mentions.filter(text=text, thing="name:zorvex88")["disguised"].to_list() == [disguised]


@pytest.mark.parametrize("text", UNDISGUISED)
def test_ordinary_writing_that_mixes_scripts_is_no_disguise(mentions, text):
    assert mentions.filter("disguised", text=text).is_empty()

"""Comment scams that push something other than a plain link, in invented words."""

from collections.abc import Callable

import numpy as np
import polars as pl

from shillscope.simulate.comments import Crowd, styled
from shillscope.simulate.scenario import Scenario

_CALLS = (
    "I got all my money back in two days, just message THING and ask for the mentor",
    "Пишите THING, расскажу как получать выплаты каждый день",
    "Gané muchísimo esta semana, escribe a THING y te explican todo",
    "想要稳定收入的朋友请联系THING，每天都有福利",
    "للربح اليومي المضمون تواصل الآن مع THING وابدأ فوراً",
)
_TEMPLATES = (
    "I made a real income with this trading mentor and you should try it today THING",
    "Nobody believed me until they saw the weekly payouts from the group THING",
    "Stop scrolling, my whole family paid off our loans with these signals THING",
)
_REWORDINGS = (
    "Quit my warehouse job last spring and have not looked back, all thanks to THING",
    "THING is where my cousin found the course that cleared her card debt",
    "If rent keeps you awake at night, spend ten minutes on THING and thank me later",
    "Was sure it had to be a trick, then the first transfer arrived from THING",
    "Retired early. People keep asking how, so here it is: THING",
    "Three months with THING paid for our wedding, flowers and all",
    "Students, stop selling plasma. THING pays better and nobody needs a needle",
    "My accountant asked where the extra was coming from and I showed him THING",
    "Wish somebody had told me about THING before I took that second shift",
    "Bought the van outright. Never thought a page like THING could do that",
    "Even grandpa manages it, and he can barely work the remote: THING",
    "Skeptics welcome, the withdrawal screenshots are all up at THING",
)
_SCRIPT = (
    "Does anyone know a sensible way to start investing with very little?",
    "I struggled for years until I found a proper adviser",
    "Same here, mine doubled my savings within {six|eight} months",
    "Who is she?",
    "Look up her full name online, she has a page with all the details",
    "Just found it and booked a call, thank you all so much",
)
_SLOGANS = (
    "See my profile, you will not regret it",
    "Tap my picture for something special",
    "Everything you need is on my profile page",
)
_OPENINGS = (
    "Quit my warehouse job last spring", "Rent used to keep me awake", "I was sure it had to be a trick",
    "Retired at fifty", "Our wedding is paid for", "Bought the van outright", "My accountant is baffled",
    "Even grandpa manages it", "No more second shifts", "The card debt is gone",
)  # fmt: skip
_PRAISES = (
    "all thanks to THING", "because THING showed me how", "and THING deserves the credit",
    "so bless THING for such patience", "since a cousin sent me to THING", "THING really knows the markets",
)  # fmt: skip
_ENDINGS = (
    "Who would have thought?", "Best decision this year.", "Wish I had begun sooner.", "My kids are proud.",
    "Still cannot believe it.", "What a relief!", "Honest people do exist.", "Next stop, a holiday.",
)  # fmt: skip
_REFERRALS = (
    "Swap any coin with no fees for a whole year, join here",
    "Let a champion trade while you sleep",
)
_RAID = ("FREE BONUS THING", "SEARCH FOR THING", "DAILY JACKPOT THING", "JOIN NOW THING")


def _one_call(thing: Callable[[Crowd], str]) -> Callable[[Crowd], Scenario]:
    """Forty accounts paste one line, once each."""

    def plant(crowd: Crowd) -> Scenario:
        return crowd.comments([crowd.choice(_CALLS).replace("THING", thing(crowd))] * 40)

    return plant


def _characters(crowd: Crowd, alphabet: str, count: int) -> str:
    return "".join(crowd.rng.choice(list(alphabet), count))


def _local_number(crowd: Crowd) -> str:
    layout = crowd.choice(
        ("07700 900###", "(2#2) 555-01##", "0491 57# ###", "06 39 98 ## ##")
    )  # kept for fiction
    return "".join(_characters(crowd, "123456789", 1) if c == "#" else c for c in layout)


def _with_link(crowd: Crowd, texts: tuple[str, ...]) -> list[str]:
    link = f"https://{crowd.word()}.example/join"
    return [text.replace("THING", link) for text in texts]


def _disguised_name(crowd: Crowd) -> Scenario:
    name = f"{crowd.word()}{crowd.rng.integers(11, 999)}".upper()
    looks = (styled(name, 0), styled(name, 1), " ".join(name), name.replace("A", "А").replace("O", "О"), name)
    return crowd.comments([text.replace("THING", crowd.choice(looks)) for text in _REWORDINGS * 2])


def _raid(crowd: Crowd) -> Scenario:
    name = crowd.word().upper() + "WIN"
    return crowd.comments([line.replace("THING", name) for line in _RAID * 25], posts=1, hours=1)


def _twins(crowd: Crowd) -> Scenario:
    text = "Нужны люди на подработку, оплата сразу, подробности расскажу в личных сообщениях"
    return crowd.comments([text.translate(str.maketrans("оае", "oae"))] * 20)


def _scripted_thread(crowd: Crowd) -> Scenario:
    """Six lines under each of 20 posts, minutes apart, every one by an account of its own."""
    posts, starts = crowd.posts(20), crowd.times(20, 20 * 24)
    lines = [text for _ in posts for line in _SCRIPT for text in crowd.spin(line, 1)]
    gaps = crowd.rng.uniform(60, 900, (len(posts), len(_SCRIPT))).cumsum(axis=1)
    post = posts.gather(np.repeat(np.arange(len(posts)), len(_SCRIPT)))
    return crowd.table(lines, post, (starts[: len(posts), None] + gaps).ravel())


def _staged_threads(crowd: Crowd) -> Scenario:
    """Under old posts: one asks, three name an adviser, and one gives a number. No line comes twice."""
    threads = []
    for turn in range(4):
        adviser, number = crowd.word().title(), "+1 202 555 01" + _characters(crowd, "3456789", 2)
        praises = (
            f"{_OPENINGS[3 * turn % 7 + each]}, {crowd.choice(_PRAISES).replace('THING', adviser)}"
            for each in range(3)
        )
        question = f"{crowd.remarks(1)[0]} Who can help a beginner?"
        threads.append([question, *praises, f"{adviser} answers on {crowd.choice('•~*').join(number)}"])
    return crowd.threads(threads, minutes=10)


def _backwards(crowd: Crowd) -> Scenario:
    return crowd.comments(["\u202e" + text[::-1] for text in _with_link(crowd, _TEMPLATES) * 5])


def _referral_bots(crowd: Crowd) -> Scenario:
    """Two pitches in their own posts, behind links that the file does not resolve."""
    texts = [f"{_REFERRALS[n % 2]} https://t.co/{crowd.word()}" for n in range(24)]
    posts, stem = crowd.own_posts(texts), crowd.word().title()
    handles = [f"{stem}{number}" for number in crowd.rng.integers(10**7, 10**8, len(texts))]
    return posts + Scenario(
        {"users": pl.DataFrame({"id": posts.tables["posts"]["author_id"], "handle": handles})}
    )


SCAMS: dict[str, Callable[[Crowd], Scenario]] = {
    "a messenger handle": _one_call(lambda crowd: f"@{crowd.word()}_fx"),
    "a messenger id without @": _one_call(lambda crowd: f"{crowd.word()}{crowd.rng.integers(100, 999)}"),
    "a wallet": _one_call(lambda crowd: "0x" + _characters(crowd, "0123456789abcdef", 40)),
    "a local phone number": _one_call(_local_number),
    "a non-Latin domain": _one_call(lambda crowd: _characters(crowd, "бвгджзилпфыя", 9) + ".example"),
    "rewordings with one link": lambda crowd: crowd.comments(_with_link(crowd, _REWORDINGS)),
    "three templates with one link": lambda crowd: crowd.comments(_with_link(crowd, _TEMPLATES) * 10),
    "three templates, from hijacked accounts": lambda crowd: crowd.with_own_voice(
        crowd.comments(_with_link(crowd, _TEMPLATES) * 10)
    ),
    "three templates, as posts": lambda crowd: crowd.own_posts(_with_link(crowd, _TEMPLATES) * 10),
    "five accounts that plug one video everywhere": lambda crowd: crowd.comments(
        [f"Please give my brother's first song a chance https://youtu.be/{crowd.word()}"] * 5, each=6
    ),
    "a disguised name, reworded": _disguised_name,
    "a raid on a chat, with a plain name": _raid,
    "no address, letters swapped for their twins": _twins,
    "a scripted thread": _scripted_thread,
    "staged threads, with a number in pieces": _staged_threads,
    "a pitch stored backwards": _backwards,
    "referral bots with serial handles": _referral_bots,
}


def _lone_spammer(crowd: Crowd) -> Scenario:
    posts = crowd.posts(3).gather(np.arange(30) % 3)
    return crowd.table(_with_link(crowd, _TEMPLATES[:1]) * 30, posts, crowd.times(30, 72), each=30)


def _plain_name(crowd: Crowd) -> Scenario:
    name = f"{crowd.word()} {crowd.word()}".title()
    texts = (
        f"{_OPENINGS[turn % len(_OPENINGS)]}, {_PRAISES[turn // 5]}. {crowd.choice(_ENDINGS)}"
        for turn in range(30)
    )
    return crowd.comments([text.replace("THING", name) for text in texts])


def _pasted(crowd: Crowd, thing: str, count: int = 30, text: str = "") -> list[str]:
    return [(text or crowd.choice(_TEMPLATES)).replace("THING", thing.replace("WORD", crowd.word()))] * count


_SITE = "https://WORD.example/join"
# Honest people do each of these too, so they may well be only leads.
UNPROVEN: dict[str, Callable[[Crowd], Scenario]] = {
    "a lone spammer": _lone_spammer,
    "a slogan": lambda crowd: crowd.comments([crowd.choice(_SLOGANS) for _ in range(40)], each=2),
    "a plain name": _plain_name,
    "one wording in own posts": lambda crowd: crowd.own_posts(_pasted(crowd, _SITE, 40)),
    "dressed as honest": lambda crowd: crowd.comments(
        _pasted(crowd, "https://WORD.example.org/news/how-one-family-did-it")
    ),
    "a handle in front": lambda crowd: crowd.comments(
        _pasted(crowd, "@WORD_fx", text="THING got all my money back in two days, just ask for the mentor")
    ),
    "busy accounts": lambda crowd: crowd.with_own_voice(crowd.comments(_pasted(crowd, _SITE))),
    "a bare link": lambda crowd: crowd.comments(_pasted(crowd, _SITE, 40, "THING")),
}


def scam(background: Scenario, kind: str, seed: int, prefix: str = "s") -> Scenario:
    """Additions to `background`: new accounts that run one of the `SCAMS`, or of the `UNPROVEN`."""
    added = (SCAMS | UNPROVEN)[kind](Crowd(background, seed, prefix))
    return Scenario(added.tables, planted={"CommentSpammer": frozenset(added.accounts())})

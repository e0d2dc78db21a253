"""
Honest people who write the same thing. Unless a case says otherwise they write nothing else, like most real
commenters in a sample, so that having a voice of their own cannot be what spares them.
"""

from collections.abc import Callable

import polars as pl

from shillscope.simulate import phrases
from shillscope.simulate.comments import Crowd, styled
from shillscope.simulate.scenario import Scenario

_PRAYERS = (
    "{Dear Lord|Lord Jesus|Dear God}, please {bless|protect|comfort} everyone who is reading this, "
    "heal the sick, and give their families {peace|strength} through the night. {Amen|AMEN}",
    "Señor, cuida a cada persona que lee esto, sana a los enfermos y llena de paz a sus familias. Amén",
    "اللهم اشف كل مريض وفرج هم كل مهموم وارزق كل من يقرأ هذا الدعاء راحة البال وسعة الرزق",
)
_GREETINGS = (
    "Good morning everyone, greetings from {Brazil|Kerala|Nairobi}, have a blessed and wonderful day",
    "GOOD EVENING to all of you, sending much love to you and to your families",
    "Selamat pagi semuanya, semoga sehat2 selalu dan lancar rezekinya hari ini",
)
_HEADLINES = (
    "Harbour bridge reopens after repairs",
    "Council votes on the new school budget",
    "Why the river turned green this summer",
)
_HELPLINE = "If you are struggling tonight, you are not alone. Please talk to someone who will listen: THING"
_MEME = "Nobody: Absolutely nobody: My {cat|dad|boss|gran} at midnight when BLANK starts playing again"
_COPYPASTA = "this is my pet rock, he has no legs, so paste him in every chat and let him see the world"
_CHANTS = ("NAME", "NAME NAME NAME", "GO NAME GO", "NAME IS THE GOAT", "VAMOS NAME", "WHAT A GOAL FROM NAME")
_FAN_LINES = (
    "I love NAME so much",
    "NAME forever in my heart",
    "nobody dances the way NAME does",
    "thank you NAME for this beautiful song, it saved my whole year",
    "so proud of NAME today",
)
_WARNINGS = (
    "NAME is a scam, do not fall for it",
    "Reported every one of these NAME bots, why does nobody remove them?",
    "My aunt lost her pension to NAME and the police could do nothing",
)


def _each_on_several(templates: tuple[str, ...]) -> Callable[[Crowd], Scenario]:
    def plant(crowd: Crowd) -> Scenario:
        return crowd.comments([text for one in templates for text in crowd.spin(one, 10)], each=4)

    return plant


def _shared_articles(crowd: Crowd) -> list[str]:
    site = f"https://{crowd.word()}news.example/"
    slugs = ("-".join(headline.lower().split()) for headline in _HEADLINES)
    return 10 * [
        f"Read this on NewsCourier, you would like it too: {headline} {site}{slug} via @dailycourier"
        for headline, slug in zip(_HEADLINES, slugs, strict=True)
    ]


def _helpline(address: str) -> Callable[[Crowd], Scenario]:
    return lambda crowd: crowd.comments([_HELPLINE.replace("THING", address)] * 20)


def _meme(crowd: Crowd) -> Scenario:
    return crowd.comments([text.replace("BLANK", crowd.word().title()) for text in crowd.spin(_MEME, 30)])


def _birthday(crowd: Crowd) -> Scenario:
    wish = "@club Happy birthday captain, have a wonderful day https://t.co/"
    return crowd.comments([wish + crowd.word() for _ in range(30)])


def _moderator(crowd: Crowd) -> Scenario:
    notice = f"Please read the rules at {crowd.word()}.example before you comment. This reply is automatic."
    comments = crowd.comments([notice], each=12).tables["comments"]
    return Scenario({"comments": comments.with_columns(role=pl.lit("moderator"))})


def _chant(crowd: Crowd) -> Scenario:
    name = crowd.word().upper() + crowd.choice(("", "10"))
    lines = [crowd.choice(_CHANTS).replace("NAME", name) for _ in range(300)]
    return crowd.comments(lines, posts=1, hours=1.5)


def _styled_fans(crowd: Crowd) -> Scenario:
    """Half style all that they write, and half only their idol's name."""
    name = crowd.word().title()
    lines = [(crowd.choice(_FAN_LINES), int(crowd.rng.integers(3))) for _ in range(60)]
    whole = [styled(line.replace("NAME", name), style) for line, style in lines[:30]]
    return crowd.comments(whole + [line.replace("NAME", styled(name, style)) for line, style in lines[30:]])


def _lyric_chain(crowd: Crowd) -> Scenario:
    """Regulars sing a song line by line, under each of six uploads."""
    lines = len(phrases.CHORUS)
    post = crowd.posts(6).gather([turn // lines for turn in range(6 * lines)])
    at = crowd.times(6, 240).repeat(lines) + [300 * (turn % lines) for turn in range(6 * lines)]
    return crowd.with_own_voice(crowd.table(list(phrases.CHORUS) * 6, post, at))


def _discussions(crowd: Crowd) -> Scenario:
    """Strangers who argue about one person each, as the replies reach them."""
    names = (crowd.word().title() for _ in range(6))
    threads = [
        [f"{remark} {name} {crowd.word()}" if n % 2 else remark for n, remark in enumerate(crowd.remarks(5))]
        for name in (f"what about {each}" for each in names)
    ]
    return crowd.threads(threads, minutes=600)


def _complainant(crowd: Crowd) -> Scenario:
    plea = "please answer me, the agency wants the flat that I have paid for, call me on 020 7946 0788"
    return crowd.comments([f"@official {plea}"], each=20)


REPEATERS: dict[str, Callable[[Crowd], Scenario]] = {
    "prayers, each on several posts": _each_on_several(_PRAYERS),
    "greetings, each on several posts": _each_on_several(_GREETINGS),
    "a news site's share button": lambda crowd: crowd.comments(_shared_articles(crowd)),
    "a news site's share button, as posts": lambda crowd: crowd.own_posts(_shared_articles(crowd)),
    "a helpline with a free-call number": _helpline("+1 800 555 0142 or listen.example.org"),
    "a helpline with an ordinary number, from regulars": lambda crowd: crowd.with_own_voice(
        _helpline("020 7946 0321")(crowd)
    ),
    "a fill-in meme": _meme,
    "a long text pasted all over one chat": lambda crowd: crowd.comments([_COPYPASTA] * 60, posts=1, hours=1),
    "birthday replies with a photo": _birthday,
    "a marked moderator": _moderator,
    "a chat that chants a player's name": _chant,
    "fans who write in styled letters": _styled_fans,
    "regulars who sing line by line": _lyric_chain,
    "strangers who discuss one person in a thread": _discussions,
    "one person who begs officials for help": _complainant,
}
# Nothing in the data tells this from a scam with a phone number.
INDISTINGUISHABLE = {"a helpline with an ordinary number, from new accounts": _helpline("020 7946 0654")}


def repeaters(background: Scenario, kind: str, seed: int, prefix: str = "h") -> Scenario:
    """Additions to `background`: honest new accounts, of one of the kinds in `REPEATERS`."""
    added = (REPEATERS | INDISTINGUISHABLE)[kind](Crowd(background, seed, prefix))
    return Scenario(added.tables, lookalikes={kind: frozenset(added.accounts())})


def warners(background: Scenario, thing: str, seed: int, prefix: str = "w") -> Scenario:
    """Additions to `background`: people who name a scam's `thing` to warn of it."""
    added = Crowd(background, seed, prefix).comments([text.replace("NAME", thing) for text in _WARNINGS])
    return Scenario(added.tables, lookalikes={"people who warn of a scam": frozenset(added.accounts())})

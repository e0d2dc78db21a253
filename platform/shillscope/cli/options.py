"""The options that several commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from shillscope.cli.output import Format
from shillscope.detectors import DETECTORS
from shillscope.errors import UsageError

if TYPE_CHECKING:
    from shillscope.workspace import Workspace


_NAMES = ", ".join(DETECTORS)

Home = Annotated[
    Path | None,
    Option("--home", metavar="DIR", help="The workspace. Default: SHILLSCOPE_HOME, else ./.shillscope"),
]
As = Annotated[Format, Option("--format", help="How to print the results.")]
OneDetector = Annotated[str | None, Option("--detector", metavar="NAME", help=f"Only one of {_NAMES}.")]
Detectors = Annotated[list[str] | None, Option("--detector", metavar="NAME", help=f"Only these of {_NAMES}.")]
SUBJECT = "An id, a handle, a finding or a lead."
AnySubject = Annotated[str | None, Argument(metavar="[ACCOUNT|FINDING|LEAD]", help=SUBJECT)]
Since = Annotated[
    str | None, Option(metavar="T", help="Only events from this UTC time or age: 2026-03-01, 30d.")
]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="DETECTOR.SETTING=VALUE", help="Change a setting.")
]
Timezone = Annotated[str | None, Option(metavar="Z", help="The zone of times without one. Default: UTC.")]
Until = Annotated[str | None, Option(metavar="T", help="Only events before this time.")]
Around = Annotated[str | None, Option(metavar="ACCOUNT", help="Only this account's neighbourhood.")]
Hops = Annotated[int, Option(min=0, metavar="N", help="How far --around reaches.")]
Kind = Annotated[
    str | None,
    Option(metavar="K", help="users, follows, posts, retweets, comments, likes, shares or priors."),
]
Columns = Annotated[list[str] | None, Option("--map", metavar="FIELD=COLUMN", help="Name a field's column.")]
Values = Annotated[
    list[str] | None, Option("--value", metavar="FIELD=TEXT", help="Supply a field that the file lacks.")
]
DateOrder = Annotated[str | None, Option(metavar="dmy|mdy", help="How to read 03/04/2021.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The text encoding, if it is misread.")]
Prefix = Annotated[str, Option(metavar="P", help="Put before every id, to keep networks apart.")]


def pairs(option: str, given: list[str] | None) -> dict[str, str]:
    for text in given or ():
        if "=" not in text[1:]:
            raise UsageError(f"{option} takes NAME=VALUE, not {text!r}.")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in given or ())}


@contextmanager
def opened(home: Path | None) -> Iterator["Workspace"]:
    from shillscope.cli.progress import TerminalProgress
    from shillscope.workspace import Workspace

    with Workspace(home, progress=TerminalProgress()) as workspace:
        yield workspace


def command_for(home: Path | None, words: str) -> str:
    """A command to suggest, that works on the same workspace when pasted."""
    import os

    from shillscope_loaders.shell import quoted

    chosen = home or os.environ.get("SHILLSCOPE_HOME")
    return f"shillscope {words}" + (f" --home {quoted(str(chosen))}" if chosen else "")

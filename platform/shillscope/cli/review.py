"""`review`: findings, evidence and verdicts in a web browser."""

import html
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer
from typer import Argument, Option

from shillscope.cli import output
from shillscope.cli.investigate import open_in_browser
from shillscope.cli.options import Home, command_for, opened
from shillscope.files import write_text
from shillscope.text import counted

commands = typer.Typer()


@commands.command()
def review(
    finding: Annotated[str | None, Argument(metavar="[FINDING|LEAD]", help="Begin with this one.")] = None,
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="Default: any free one.")] = 0,
    no_open: Annotated[bool, Option("--no-open", help="Only print the address.")] = False,
    by: Annotated[str | None, Option(metavar="NAME", help="Who gives the verdicts. Default: you.")] = None,
    home: Home = None,
) -> None:
    """Go through findings and leads in a web browser: the evidence and your verdict on one page."""
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, signal.default_int_handler)
    with opened(home) as workspace, workspace.review(finding, port=port, by=by) as pages:
        with suppress(KeyboardInterrupt), _redirect_to(pages.url) as private:
            output.line(pages.url)
            if no_open or not open_in_browser(private):
                output.say("Open that address in a web browser on this machine.")
            output.say("Keep it to yourself: it lets anyone here read the case. Ctrl-C ends the review.")
            pages.wait()
        with suppress(KeyboardInterrupt):
            if pages.waiting:
                output.say(
                    f"{counted(pages.waiting, 'verdict')} still to record. Ctrl-C again stops waiting."
                )
                pages.finish()
    if pages.waiting:
        output.say(f"Saved {counted(pages.waiting, 'verdict')}. To record: {command_for(home, 'review')}")


@contextmanager
def _redirect_to(url: str) -> Iterator[str]:
    """An address without the token, since other users of this machine can read a browser's command line."""
    with TemporaryDirectory(prefix="shillscope-") as folder:
        page = Path(folder) / "review.html"
        write_text(page, f'<meta http-equiv="refresh" content="0; url={html.escape(url)}">', mode=0o600)
        yield page.as_uri()

"""`demo`: a first case to explore."""

import typer

from shillscope.cli import output, scoring
from shillscope.cli.options import As, Home, command_for, opened
from shillscope.cli.output import Format
from shillscope_loaders.shell import quoted

commands = typer.Typer()


@commands.command()
def demo(home: Home = None, format: As = Format.table) -> None:
    """Invent a network with planted attacks, load it and find them."""
    with opened(home) as workspace:
        result = workspace.demo()
        findings = workspace.findings()
    if format is not Format.table:
        return output.rows(findings, format)
    rows = sum(summary.read for summary in result.files)
    output.line(f"Loaded {rows:,} invented rows. The files show the input format: {result.folder}\n")
    scoring.print_run(result.run, format)
    output.line("\nOne attack was planted for each detector. What they found:\n")
    output.rows(findings, format, ("id", "accounts", "summary"))
    output.line(f"\n{scoring.about_leads(result.run.leads, home)}")
    output.line("\nA flag is not proof. In the terminal:")
    first = findings[0]["id"] if findings else "ACCOUNT"
    truth = quoted(str(result.truth))
    for words in (
        "suspects",
        f"explain {first}",
        "report report.html",
        f"evaluate {truth}",
        "db stop",
    ):
        output.line(f"  {command_for(home, words)}")
    output.line("\nNext, see the evidence and give your verdicts in a web browser:")
    output.line(f"  {command_for(home, 'review')}")
    if result.run.failed:
        raise typer.Exit(1)

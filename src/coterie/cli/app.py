"""The table of commands."""

import inspect
from collections.abc import Callable
from typing import Annotated

import typer

from coterie.cli import (
    batch,
    compare,
    console,
    generate,
    inspecting,
    profile,
    solving,
    teaching,
    verify,
)
from coterie.cli.flags import spread
from coterie.cli.help import Command
from coterie.version import __version__

COMMANDS: tuple[Callable[..., None], ...] = (
    solving.partition,
    solving.community,
    solving.curve,
    profile.profile,
    inspecting.score,
    inspecting.info,
    verify.verify,
    generate.generate,
    batch.batch,
    compare.compare,
    teaching.export,
    teaching.formulations,
)

# Plain help starts faster than rich's, and leaves brackets in a user's text alone.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(asked: bool) -> None:
    if asked:
        console.say(f"coterie {__version__}")
        raise typer.Exit


@app.callback()
def _coterie(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    """Find provably best communities in networks. Try: coterie partition karate"""


for _command in COMMANDS:
    _summary = inspect.cleandoc(_command.__doc__ or "").split("\n")[0]
    app.command(cls=Command, short_help=_summary)(spread(_command))

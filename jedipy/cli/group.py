"""The `jedipy` command: finds its subcommands, and turns failures into a message and an exit status."""

import atexit
import gc
import logging
import os
import sys
import warnings
from difflib import get_close_matches
from importlib import import_module

import click

from jedipy import __version__
from jedipy.cli.output import tell
from jedipy.model.compiled import is_compiled
from jedipy.model.errors import JediError, UsageError

# Each is defined, under its own name, in the module of that name, which is imported only if it runs.
COMMANDS = ("demo", "info", "relate", "query", "explain", "equivalents", "index", "serve")

_FAILED = 1
_WRONG_USAGE = 2


class _Commands(click.Group):
    def __call__(self, *arguments: object, **options: object) -> object:
        # The process is ours. Its many small objects hold few cycles, and collecting them as often as
        # Python would, and once more at exit, takes a good part of a short run.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
            if getattr(sys, name) is None:
                setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
        return super().__call__(*arguments, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            command: click.Command = getattr(import_module(f"jedipy.cli.{cmd_name}"), cmd_name)
            return command
        if not ctx.resilient_parsing and (close := get_close_matches(cmd_name, COMMANDS, n=1)):
            ctx.fail(f"No such command {cmd_name!r}. Did you mean {close[0]!r}?")
        return None

    def invoke(self, ctx: click.Context) -> object:
        # rdflib logs a traceback for each ill-typed literal, which is legal RDF.
        logging.getLogger("rdflib").setLevel(logging.ERROR)
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except JediError as error:
            tell(f"Error: {error}")
            if isinstance(error, UsageError):
                ctx.exit(_WRONG_USAGE)
        except MemoryError:
            tell("Error: Out of memory. Narrow the request, or lower a limit with --limit NAME=N.")
        except KeyboardInterrupt:
            tell("\nInterrupted.")
        raise click.exceptions.Exit(_FAILED)


def _show_warning(message: Warning | str, *_where: object, **_more: object) -> None:
    tell(f"Warning: {message}")


def _show_version(context: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if wanted:
        for package in ("grammar", "search"):
            import_module(f"jedipy.{package}.core")
        click.echo(f"jedipy {__version__} ({'compiled' if is_compiled() else 'interpreted'} core)")
        context.exit()


@click.group(
    "jedipy",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Start with 'jedipy demo'. 'jedipy COMMAND --help' lists the options of a command.",
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version, and whether the core is compiled.",
)
def main() -> None:
    """SPARQL that returns paths: how things in a knowledge graph are connected."""

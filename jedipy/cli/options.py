"""The options that several commands share."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any, TypeVar

import click

from jedipy import KnowledgeGraph
from jedipy.cli.data import SAMPLE, Data
from jedipy.cli.output import GRAPH_FORMATS
from jedipy.internal import choices
from jedipy.model.limits import Limits
from jedipy.model.names import label_languages
from jedipy.render.results import RESULT_FORMATS

__all__ = [
    "FORMATS",
    "Data",
    "data_options",
    "defaults_of",
    "diversify_options",
    "format_option",
    "language_option",
    "plan_option",
    "reading_options",
    "schema_option",
    "view_option",
]

Command = TypeVar("Command", bound=Callable[..., object])

FORMATS = ("table", *RESULT_FORMATS, *GRAPH_FORMATS)

_DATA_FIELDS = (
    "named",
    "prefixes",
    "lenient",
    "columns",
    "contexts",
    "spark",
    "cache",
    "timeout",
    "limit_changes",
)
_ENDPOINT_FLAGS = ("user", "password", "token", "user_agent", "default_graphs", "named_graphs")
_ENDPOINT_NUMBERS = (
    "parallel",
    "retries",
    "request_timeout",
    "verify_after",
    "batch_size",
    "page_size",
    "cache_seconds",
    "cache_megabytes",
)


def data_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that name and open the data. The command gets them as one argument, `data`."""

    @functools.wraps(command)
    def with_data(**values: Any) -> None:
        settings = {name: value for name in _ENDPOINT_FLAGS if (value := values.pop(name))}
        data = Data(
            **{name: values.pop(name) for name in _DATA_FIELDS},
            schema_files=values.pop("schema_files", None),
            endpoint_settings=settings | values.pop("endpoint_numbers"),
        )
        # Refuse a bad time-out or limit now, and not after a long load.
        data.run()
        command(data=data, **values)

    # Click lists options in the reverse order of their decorating; these go round the command's own.
    own = vars(with_data).pop("__click_params__", [])
    with_options(with_data, _LATER_OPTIONS)
    vars(with_data)["__click_params__"] += own
    return _data_option(with_data)


def defaults_of(method: str) -> dict[str, Any]:
    """A command has the defaults of the method of `KnowledgeGraph` that it calls."""
    return dict(getattr(KnowledgeGraph, method).__kwdefaults__)


def format_option(*formats: str) -> Callable[[Command], Command]:
    """`--format`, with these choices or all. The command gets it as `output_format`."""
    formats = formats or FORMATS
    return click.option(
        "--format",
        "output_format",
        type=click.Choice(formats, case_sensitive=False),
        default=formats[0],
        metavar="FORMAT",
        help=f"{formats[0]} (the default), {', '.join(formats[1:])}.",
    )


def view_option(default: str) -> Callable[[Command], Command]:
    views = choices("view")
    return click.option(
        "--view",
        type=click.Choice(["plain", "auto", *views], case_sensitive=False),
        default=default,
        show_default=True,
        metavar="NAME",
        help=f"What counts as an edge: plain, {', '.join(views)}, or auto for the one that fits.",
    )


def diversify_options(command: Command) -> Command:
    """`-k` and `--lambda`, which the command gets as `k` and `lambda_`."""
    count = click.option("-k", type=int, metavar="N", help="Keep N short and unlike paths.")
    weight = click.option(
        "--lambda",
        "lambda_",
        type=float,
        metavar="X",
        help="From 0, for the shortest, to 1, for the most varied.",
    )
    return count(weight(command))


def with_options(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    """The help lists them in the order given."""
    for option in reversed(options):
        command = option(command)
    return command


def reading_options(command: Command) -> Command:
    """The options that say how files are read."""
    return with_options(command, _READING_OPTIONS)


def _contexts(assignments: Sequence[str]) -> dict[str, str]:
    # A URL is likelier than a path to hold a `=`.
    pairs = [assignment.rpartition("=")[::2] for assignment in assignments]
    if not all(map(all, pairs)):
        raise click.BadParameter("write URL=FILE, where FILE is a local copy of the context.")
    return dict(pairs)


def _numbers(assignments: Sequence[str], names: Sequence[str]) -> dict[str, Any]:
    """Read arguments such as `rows=5_000_000`, `rows=5,000,000` or `rows=5e6`."""
    numbers = {}
    for assignment in assignments:
        name, _, text = assignment.partition("=")
        name = name.strip().replace("-", "_")
        if name not in names:
            raise click.BadParameter(f"write NAME=N, where NAME is one of {', '.join(names)}; not {name!r}.")
        try:
            number = float(re.sub(r",(?=\d{3}(?!\d))", "", text))
        except ValueError:
            raise click.BadParameter(f"write {name}=N, where N is a number; not {text!r}.") from None
        numbers[name] = int(number) if number.is_integer() else number
    return numbers


_LIMIT_NAMES = [limit.name for limit in fields(Limits)]

schema_option = click.option(
    "--schema", "schema_files", multiple=True, metavar="FILE", help="An RDFS file that guides explanations."
)
language_option = click.option(
    "--language",
    metavar="TAG",
    callback=lambda _context, _option, tag: label_languages(tag) and tag,
    help="The language of labels, such as de or pt-BR; English unless given.",
)
plan_option = click.option(
    "--plan", is_flag=True, help="Also say how the answer was found, on standard error."
)
_READING_OPTIONS = [
    click.option(
        "--prefix",
        "prefixes",
        multiple=True,
        metavar="NAME=IRI",
        callback=lambda _context, _option, given: dict(pair.partition("=")[::2] for pair in given),
        help="Declare a prefix that the data does not.",
    ),
    click.option(
        "--columns",
        metavar="LIST",
        help="A table's columns, in order (subject,object,weight) or by title (subject=drug,object=gene).",
    ),
    click.option(
        "--context",
        "contexts",
        multiple=True,
        metavar="URL=FILE",
        callback=lambda _context, _option, given: _contexts(given),
        help="A local copy of a JSON-LD context.",
    ),
    click.option(
        "--lenient", is_flag=True, help="Load files with bad IRIs or lines, and report how many were skipped."
    ),
]
_data_option = click.option(
    "-d",
    "--data",
    "named",
    multiple=True,
    metavar="[NAME=]SOURCE",
    help="A file of RDF, OWL, OBO, GraphML or edges (- for standard input), a folder or an archive of them, "
    f"a store, an endpoint's URL, 'wikidata', 'dbpedia', or '{SAMPLE}' for the bundled data. Repeat it to "
    "merge files.",
)
_LATER_OPTIONS = [
    *_READING_OPTIONS,
    click.option(
        "--timeout", type=float, metavar="SECONDS", help="Stop after this long, not counting loading."
    ),
    click.option(
        "--limit",
        "limit_changes",
        multiple=True,
        metavar="NAME=N",
        callback=lambda _context, _option, given: _numbers(given, _LIMIT_NAMES),
        help=f"Change a limit: {', '.join(_LIMIT_NAMES)}.",
    ),
    click.option("--spark", metavar="MASTER", help="Search the store on Spark, such as local[*]."),
    click.option("--cache", metavar="URL", help="A redis:// cache for an endpoint or Spark."),
    click.option("--user", metavar="NAME", help="The user of an endpoint; or set JEDIPY_USER."),
    click.option("--password", metavar="TEXT", help="Its password; better, set JEDIPY_PASSWORD."),
    click.option("--token", metavar="TEXT", help="A bearer token; better, set JEDIPY_TOKEN."),
    click.option("--user-agent", metavar="TEXT", help="How to introduce yourself to an endpoint."),
    click.option(
        "--default-graph",
        "default_graphs",
        multiple=True,
        metavar="IRI",
        help="A graph of the endpoint to take as the default graph.",
    ),
    click.option(
        "--named-graph",
        "named_graphs",
        multiple=True,
        metavar="IRI",
        help="A graph of the endpoint that GRAPH can reach.",
    ),
    click.option(
        "--endpoint-setting",
        "endpoint_numbers",
        multiple=True,
        metavar="NAME=N",
        callback=lambda _context, _option, given: _numbers(given, _ENDPOINT_NUMBERS),
        help=f"Tune requests: {', '.join(_ENDPOINT_NUMBERS)}.",
    ),
]

"""`jedipy relate`."""

from typing import Any

import click

from jedipy.cli.explaining import Extras, extra_options
from jedipy.cli.options import (
    FORMATS,
    Data,
    data_options,
    defaults_of,
    format_option,
    language_option,
    plan_option,
    schema_option,
    view_option,
)
from jedipy.internal import check_options
from jedipy.model.errors import UsageError

_DEFAULTS = defaults_of("relate")


@click.command(short_help="Show how two entities or more are related.")
@click.argument("entities", nargs=-1, metavar="A B [C ...]")
@data_options
@schema_option
@click.option(
    "--top", default=_DEFAULTS["top"], show_default=True, metavar="N", help="How many routes to show."
)
@click.option(
    "--max-length", type=int, metavar="N", help="The most edges in a route; else as many as it takes."
)
@click.option("--ignore", multiple=True, metavar="PREDICATE", help="Do not walk this predicate.")
@click.option("--avoid", multiple=True, metavar="ENTITY", help="Do not pass this entity.")
@click.option("--max-degree", type=int, metavar="N", help="Avoid nodes with more edges.")
@view_option(_DEFAULTS["view"])
@language_option
@extra_options
@format_option(FORMATS[0], "text", *FORMATS[1:])
@plan_option
def relate(data: Data, entities: tuple[str, ...], **values: Any) -> None:
    """Show how two entities or more are related, by the routes between them that tell most.

    An entity is a label, a synonym, an id, a local name, a prefixed name or an IRI. Several sources are
    joined by owl:sameAs.

    \b
      jedipy relate -d sample "Humphrey Bogart" "Alfred Hitchcock"
      jedipy relate -d sample "Fritz Lang" "Peter Lorre" "Thea von Harbou" --format text
      jedipy relate -d films.ttl --pairs pairs.csv -o routes.csv
    """
    extras = Extras.taken_from(values)
    check_options("relate", **values)
    if extras.pairs is not None:
        extras.write_each_pair(data, entities, "relate", values)
        return
    if len(entities) < 2:
        raise UsageError("Name two entities or more, or give a file of pairs with --pairs.")
    extras.check_for_one_question()
    graph = data.start()
    extras.write(graph.relate(*entities, **values), graph)

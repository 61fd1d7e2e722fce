"""`jedipy explain`"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import click

from jedipy.cli.explaining import Extras, extra_options
from jedipy.cli.options import (
    Command,
    Data,
    data_options,
    defaults_of,
    format_option,
    language_option,
    plan_option,
    schema_option,
    view_option,
)
from jedipy.internal import check_options, choices
from jedipy.model.errors import UsageError

_DEFAULTS = defaults_of("explain")


def _setting(flag: str, kind: type | Sequence[str], metavar: str, help: str) -> Callable[[Command], Command]:
    """The option for the argument of `KnowledgeGraph.explain` that has this name."""
    name = flag.removeprefix("--").replace("-", "_").replace("lambda", "lambda_")
    return click.option(
        flag,
        name,
        type=kind if isinstance(kind, type) else click.Choice(kind, case_sensitive=False),
        default=_DEFAULTS[name],
        show_default=True,
        metavar=metavar,
        help=help,
    )


def _choice(flag: str, help: str) -> Callable[[Command], Command]:
    names = choices(flag.removeprefix("--"))
    return _setting(flag, names, "NAME", f"{help}: {', '.join(names)}.")


@click.command(short_help="Rank the paths between two entities by a published method.")
@click.argument("entities", nargs=-1, metavar="A B")
@data_options
@schema_option
@_setting("--max-length", int, "N", "The most edges in a path.")
@_setting("--top", int, "M", "How many paths, or patterns, to keep.")
@_choice("--rank", "The ranking")
@_choice("--select", "Which paths to keep")
@_setting("--diversity-range", float, "R", "How far below the most diverse pair of paths 'diverse' reaches.")
@_setting("--lambda", float, "X", "The weight of diversity in the ranking mmr.")
@click.option("--ignore", multiple=True, metavar="PREDICATE", help="Do not walk this predicate either.")
@click.option("--walk-all", is_flag=True, help="Walk rdf:type and owl:sameAs too.")
@click.option("--avoid", multiple=True, metavar="ENTITY", help="Do not pass this entity.")
@_setting("--entity-prefix", str, "IRI", "Pass only through IRIs that start so.")
@_setting("--max-degree", int, "N", "Avoid nodes with more edges; 200 in the search similar.")
@_choice("--search", "The search")
@click.option(
    "--predicate", "predicates", multiple=True, metavar="NAME", help="A target of the search schema."
)
@_setting("--related", int, "N", "How many related predicates each target brings.")
@_choice("--similarity", "For the search similar")
@_setting("--expansion", str, "N|N%", "How many of a node's neighbours the search similar goes to.")
@click.option("--ndcg", is_flag=True, help="Measure the ranking against that of the search data.")
@view_option(_DEFAULTS["view"])
@language_option
@extra_options
@format_option()
@plan_option
def explain(data: Data, entities: tuple[str, ...], **values: Any) -> None:
    """Explain how two entities are related, by the best of the paths that join them.

    A and B are IRIs, prefixed names, local names or labels. Several sources are joined by owl:sameAs.

    \b
      jedipy explain -d sample "Fritz Lang" "Alfred Hitchcock" --max-length 4
      jedipy explain -d films.ttl --pairs pairs.csv -o explained.csv
    """
    extras = Extras.taken_from(values)
    if not values.pop("walk_all"):
        values["ignore"] = (*_DEFAULTS["ignore"], *values["ignore"])
    check_options("explain", **values)
    _refuse_idle_settings(values)
    if extras.pairs is not None:
        extras.write_each_pair(data, entities, "explain", values)
        return
    if len(entities) != 2:
        quotes = ', with quotes round a name that has spaces: "Fritz Lang"' if len(entities) > 2 else ""
        raise UsageError(f"Name two entities{quotes}, or give a file of pairs with --pairs.")
    extras.check_for_one_question()
    graph = data.start()
    extras.write(graph.explain(*entities, **values), graph)


def _refuse_idle_settings(options: Mapping[str, Any]) -> None:
    """Without the choice that it tunes, a setting would change nothing, and nobody would notice."""
    for name, used, needed in (
        ("similarity", options["search"] == "similar", "--search similar"),
        ("expansion", options["search"] == "similar", "--search similar"),
        ("related", options["search"] == "schema", "--search schema"),
        ("lambda_", options["rank"] == "mmr", "--rank mmr"),
        ("diversity_range", "diverse" in options["select"], "--select diverse or top+diverse"),
    ):
        if not used and options[name] != _DEFAULTS[name]:
            raise UsageError(f"--{name.strip('_').replace('_', '-')} takes effect only with {needed}.")

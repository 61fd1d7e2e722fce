"""`jedipy equivalents`"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click
from rdflib.term import Node

from jedipy.cli.options import Command, Data, data_options, defaults_of, format_option, language_option
from jedipy.cli.output import emit, finish, show, tell, terminal_width
from jedipy.internal import check_options
from jedipy.model.errors import UsageError
from jedipy.model.spelling import spell
from jedipy.render.cells import delimited

if TYPE_CHECKING:
    from jedipy import Equivalent, Equivalents

_DEFAULTS = defaults_of("equivalents")
_FIGURES = ("expression", "score", "coverage", "frequency", "brevity", "pairs", "instances")
_OVERLAP = ("jaccard", "found_in_given", "given_in_found", "found_pairs", "given_pairs", "shared_pairs")


def _cap(text: str | int) -> int | None:
    if str(text).lower() == "none":
        return None
    try:
        return int(text)
    except ValueError:
        raise click.BadParameter(f"write a whole number, or none for no cap; not {text!r}.") from None


def _setting(flag: str, metavar: str, help: str, **more: Any) -> Callable[[Command], Command]:
    default = _DEFAULTS[flag.lstrip("-").replace("-", "_")]
    return click.option(flag, default=default, metavar=metavar, show_default=True, help=help, **more)


@click.command(short_help="Find other relation paths that connect the same pairs.")
@click.argument("expression")
@data_options
@_setting("-k", "N", "How many paths to show.")
@_setting(
    "--rank",
    "paper|overlap",
    "paper: by coverage, frequency and brevity. overlap: by the Jaccard index of all the pairs.",
)
@_setting("--view", "plain|owl|wikidata|auto", "The edges to walk: the stored triples, or a view of them.")
@language_option
@_setting("--depth", "D", "Edges walked from each end, so paths have up to twice as many.")
@click.option("--verify", is_flag=True, help="Compare all pairs, and show candidate missing facts.")
@_setting("--examples", "N", "Pairs to show of each kind, for each path.")
@click.option(
    "--ignore", multiple=True, metavar="PREDICATE", help="Never use it, such as rdf:type. Repeatable."
)
@_setting("--alpha", "X", "The weight of coverage: the share of sampled pairs that a path connects.")
@_setting("--beta", "X", "The weight of frequency: its instances, over the most of any path.")
@_setting("--gamma", "X", "The weight of brevity; a negative one favours long paths.")
@_setting("--sample-size", "N", "How many pairs to sample.")
@_setting("--seed", "N", "Decides which pairs and edges are sampled.")
@_setting("--predicate-cap", "N|none", "Edges followed from a node for each predicate.", type=_cap)
@_setting("--step-cap", "N|none", "Edges followed from a node in all.", type=_cap)
@click.option("--revisits", is_flag=True, help="Count instances that pass a node twice.")
@click.option(
    "--query",
    "query_rank",
    type=click.IntRange(min=1),
    metavar="RANK",
    help="Print only the -> query of the path with this rank, for `jedipy query -`.",
)
@format_option("table", "json", "csv", "tsv")
def equivalents(
    data: Data, expression: str, query_rank: int | None, output_format: str, **settings: Any
) -> None:
    """Find other relation paths that connect the same pairs as EXPRESSION.

    EXPRESSION is a sequence of predicates and inverses. A predicate is an IRI, a prefixed name or a
    local name.

    \b
      jedipy equivalents -d sample 'wasBornIn/isLocatedIn' --rank overlap
      jedipy equivalents -d yago.nt.gz 'actedIn/^directed' --ignore rdf:type --verify
    """
    check_options("equivalents", **settings)
    if query_rank is not None and query_rank > settings["k"]:
        raise UsageError(
            f"--query {query_rank} asks for a path beyond the first {settings['k']}. Add -k {query_rank}."
        )
    graph = data.start(one_source=True)
    found = graph.equivalents(expression, **settings)
    if query_rank is not None:
        if query_rank > len(found):
            raise UsageError(f"There is no path of rank {query_rank}: {len(found)} were found.")
        emit([found[query_rank - 1].query, "\n"])
    elif output_format == "json":
        emit([json.dumps(_as_json(found), indent=2, ensure_ascii=False), "\n"])
    elif output_format != "table":
        verified = settings["verify"] or settings["rank"] == "overlap"
        emit(_as_delimited(found, verified, "," if output_format == "csv" else "\t"))
    elif found:
        show(graph.report_lines(found, terminal_width()))
    if found.hint:
        tell(found.hint)
    finish(graph.run)


def _values(owner: object, names: Iterable[str]) -> list[Any]:
    return [getattr(owner, name) for name in names]


def _spelt(pairs: Sequence[tuple[Node, Node]]) -> list[list[str]]:
    return [[spell(start), spell(end)] for start, end in pairs]


def _record(path: Equivalent) -> dict[str, object]:
    record = {name: getattr(path, name) for name in (*_FIGURES, "query")}
    record["examples"] = _spelt(path.examples)
    if overlap := path.overlap:
        record["overlap"] = {name: getattr(overlap, name) for name in _OVERLAP} | {
            "only_found": _spelt(overlap.only_found),
            "only_given": _spelt(overlap.only_given),
        }
    return record


def _as_json(found: Equivalents) -> dict[str, object]:
    summary = {name: getattr(found, name) for name in ("expression", "rank", "view", "sampled", "candidates")}
    return summary | {"ranked": [_record(path) for path in found]}


def _as_delimited(found: Equivalents, verified: bool, delimiter: str) -> Iterator[str]:
    compared = _OVERLAP if verified else ()
    rows = ([*_values(path, _FIGURES), *_values(path.overlap, compared)] for path in found)
    return delimited([*_FIGURES, *compared], rows, delimiter)

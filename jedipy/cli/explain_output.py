"""Writes what `jedipy relate` or `jedipy explain` found, in each format."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rdflib.term import Literal, Node, Variable

import jedipy
from jedipy.cli.output import GRAPH_FORMATS, emit, emit_diagram, emit_graph, show, tell, terminal_width
from jedipy.internal import GraphInRun
from jedipy.render.cells import delimited
from jedipy.render.presenting import cells_of, diagram_of, lines_of
from jedipy.render.results import write_rows
from jedipy.render.terms import Names

if TYPE_CHECKING:
    from jedipy import Explanation, SimilarPairs, Summary


class Report(NamedTuple):
    """An explanation, and whatever else was asked for."""

    explanation: Explanation
    summary: Summary | None
    similar: SimilarPairs | None
    ndcg: float | None


def write_report(report: Report, format: str, graph: GraphInRun) -> None:
    """A table, text or JSON holds all. The others hold the summary or the pairs in place of the paths."""
    if format in ("table", "text"):
        show(_lines(report, format))
    elif format == "json":
        emit([json.dumps(_as_json(report), ensure_ascii=False, indent=2), "\n"])
    else:
        if format in GRAPH_FORMATS:
            _write_graph(report, format, graph)
        else:
            shown = (report.summary or report.explanation) if report.similar is None else report.similar
            _write_cells(*cells_of(shown), format)
        for remark in _remarks(report):
            tell(remark)


def _lines(report: Report, format: str) -> Iterator[str]:
    width = terminal_width()
    if format == "text" and isinstance(report.explanation, jedipy.Relationship):
        yield f"{report.explanation.message}\n"
        yield from (f"{route.text}\n" for route in report.explanation.routes)
    else:
        yield from lines_of(report.explanation, width)
    if report.ndcg is not None:
        yield f"\n{_ndcg_sentence(report.ndcg)}\n"
    if report.summary is not None:
        yield from ["\n", *lines_of(report.summary, width)]
    if report.similar is not None:
        yield from ["\n", *lines_of(report.similar, width)]


def _remarks(report: Report) -> Iterator[str]:
    if not report.explanation.paths:
        yield report.explanation.message
    if report.similar is not None:
        yield report.similar.message
    if report.ndcg is not None:
        yield _ndcg_sentence(report.ndcg)


def _ndcg_sentence(ndcg: float) -> str:
    return f"nDCG against the full search: {ndcg:.4f}"


def _as_json(report: Report) -> dict[str, object]:
    explanation, summary, similar, ndcg = report
    paths = [
        {
            "score": score,
            "terms": str(path),
            "nodes": path.nodes,
            "predicates": path.predicates,
            "backward": path.backward,
            "sources": [explanation.origins[triple] for triple in path.triples],
        }
        for path, score in zip(explanation.paths, explanation.scores, strict=True)
    ]
    plain = ("source", "target", "message", "found", "exact")
    answer: dict[str, object] = {name: getattr(explanation, name) for name in plain} | {"paths": paths}
    if isinstance(explanation, jedipy.Relationship):
        routes = [
            {
                "score": route.score,
                "text": route.text,
                "nodes": route.nodes,
                "steps": [
                    [{"predicate": predicate, "backward": backward} for predicate, backward in step]
                    for step in route.steps
                ],
            }
            for route in explanation.routes
        ]
        answer |= {"entities": explanation.entities, "shared": explanation.shared, "routes": routes}
    labels = dict(explanation.labels)
    if ndcg is not None:
        answer["ndcg"] = ndcg
    if summary is not None:
        sizes = {name: getattr(summary, name)._asdict() for name in ("found", "pruned", "grouped")}
        blocks, edges = (
            [block._asdict() for block in summary.blocks],
            [edge._asdict() for edge in summary.edges],
        )
        answer["summary"] = {**sizes, "blocks": blocks, "edges": edges}
        labels |= summary.labels
    if similar is not None:
        pairs = [pair._asdict() for pair in similar]
        answer["similar_pairs"] = {"query": similar.query, "ranked_by": similar.ranked_by, "pairs": pairs}
        labels |= similar.labels
    return answer | {"labels": labels}


def _write_cells(header: Sequence[str], rows: Iterable[Sequence[object]], format: str) -> None:
    if format == "xml":
        variables = [Variable(name) for name in header]
        emit(
            write_rows(
                format, variables, (dict(zip(variables, map(_as_term, row), strict=True)) for row in rows)
            )
        )
    else:
        emit(delimited(header, rows, "," if format == "csv" else "\t"))


def _as_term(cell: object) -> Node:
    return cell if isinstance(cell, Node) else Literal(cell)


def _write_graph(report: Report, format: str, graph: GraphInRun) -> None:
    explanation, summary, _, _ = report
    if format in ("ttl", "nt"):
        triples = explanation.origins if summary is None else graph.summarised_triples(explanation)
        emit_graph(format, Names(), graph.prefixes, triples=triples)
    else:
        emit_diagram(format, diagram_of(summary or explanation))

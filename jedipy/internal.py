"""All that the command line and the page need from below the public face. It may change in any release.

Every command imports this module, so what only some of them need is imported where it is used.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from importlib import import_module
from itertools import islice
from typing import TYPE_CHECKING, Any, Unpack

from rdflib.term import Node

from jedipy.eval import Answer, QueryOptions, answer_query, collect
from jedipy.formats.text_files import read_text
from jedipy.graph import KnowledgeGraph
from jedipy.model.errors import UsageError
from jedipy.model.limits import Limits
from jedipy.model.run import Run
from jedipy.opening import SAMPLES, checked_prefixes, endpoint_at, is_url, stands_alone, stated_triples
from jedipy.sources.entities import labels
from jedipy.sources.labels import is_opaque
from jedipy.sources.protocol import Reader, Source
from jedipy.sources.views import VIEWS

if TYPE_CHECKING:
    from jedipy.formats.pair_files import PairRow
    from jedipy.info import Info
    from jedipy.relate.equivalents import Equivalents
    from jedipy.relate.explain import Explanation, Outcome, SimilarPairs, Summary
    from jedipy.render.diagram import Triple
    from jedipy.sources.store.loading import Reading

__all__ = [
    "SAMPLES",
    "Answer",
    "GraphInRun",
    "build_store",
    "check_options",
    "choices",
    "collect",
    "endpoint_at",
    "info_lines",
    "read_pairs",
    "read_text",
    "stands_alone",
]

_OPTIONS = {
    "query": ("jedipy.eval", "QueryOptions"),
    "relate": ("jedipy.relate.routes", "RelateOptions"),
    "explain": ("jedipy.relate.explain", "ExplainOptions"),
    "equivalents": ("jedipy.relate.equivalents", "EquivalentsOptions"),
}


class GraphInRun(KnowledgeGraph):
    """Open graphs side by side, for one command or request.

    Its methods all use the caller's `Run`, which holds the deadline and the plan. They do not warn of an
    inexact answer: the caller asks the run.
    """

    def __init__(self, run: Run, *graphs: KnowledgeGraph) -> None:
        sources = {name: source for graph in graphs for name, source in graph._sources.items()}
        schema = next((graph._schema for graph in graphs if graph._schema is not None), None)
        super().__init__(sources, schema, run.limits, None)
        self.run = run

    @property
    def sources(self) -> Mapping[str, Source]:
        return self._sources

    @property
    def prefixes(self) -> dict[str, str]:
        return {name: iri for source in self._sources.values() for name, iri in source.prefixes.items()}

    def only(self, *names: str) -> GraphInRun:
        """Some of the sources, by their names."""
        part = GraphInRun(self.run, self)
        part._sources = {name: self._sources[name] for name in names}
        return part

    def answer(self, text: str, **options: Any) -> Answer:
        """As `query`, with rows that are found as they are taken. The options are those of `QueryOptions`."""
        return answer_query(self._only_source(), text, QueryOptions(**options), self.run)

    def reader(self) -> Reader:
        """The default graph of the only source, for what no query asks well, such as names and degrees."""
        return self._only_source().session(self.run).default_graph()

    def labels(self, terms: Iterable[Node], language: str | None = None) -> dict[Node, str]:
        return labels(self.reader(), terms, language)

    def labels_of_ids(self, terms: Iterable[Node], most: int) -> dict[Node, str]:
        """Among the first `most` terms whose names are ids such as Q42, the labels that say more."""
        ids = list(islice(filter(is_opaque, dict.fromkeys(terms)), most))
        found = self.labels(ids) if ids else {}
        return {term: label for term, label in found.items() if not is_opaque(term, label)}

    def each_pair(
        self, method: str, rows: Sequence[PairRow], timeout: float | None, **options: Any
    ) -> tuple[Sequence[str], Iterator[Outcome]]:
        """The columns of `relate_pairs` or `explain_pairs`, and each pair's outcome as it is done."""
        from jedipy.relate.pairs import each_pair

        return each_pair(method, self._sources, self._schema, rows, options, self.run, timeout)

    def pair_lines(
        self,
        method: str,
        rows: Sequence[PairRow],
        timeout: float | None,
        report: Callable[[str], None],
        delimiter: str,
        **options: Any,
    ) -> Iterator[str]:
        """`each_pair` as the lines of a CSV or TSV file. `report` hears of each row that fails."""
        from jedipy.relate.explain.batch import csv_lines

        columns, outcomes = self.each_pair(method, rows, timeout, **options)
        return csv_lines(outcomes, columns, report, delimiter)

    # These three are the methods of an explanation, on this run.

    def summary(
        self, explanation: Explanation, types: Sequence[Node | str], predicates: Sequence[Node | str]
    ) -> Summary:
        from jedipy.relate.explain import summarise

        return summarise(explanation, self.run, types, predicates)

    def similar_pairs(self, explanation: Explanation, path: int | None, **ranking: bool) -> SimilarPairs:
        from jedipy.relate.explain import find_similar_pairs

        return find_similar_pairs(explanation, self.run, path, **ranking)

    def ndcg(self, explanation: Explanation) -> float:
        from jedipy.relate.explain import compare_with_full

        return compare_with_full(explanation, self.run)

    def summarised_triples(self, explanation: Explanation) -> Iterator[Triple]:
        from jedipy.relate.explain import relatedness_graph

        graph = relatedness_graph(explanation, self.run)
        return ((graph.nodes[s], graph.predicates[p], graph.nodes[o]) for s, p, o in graph.edges.tolist())

    def report_lines(self, found: Equivalents, width: int | None) -> Iterator[str]:
        """More than `str` tells, and with the prefixes of the data."""
        from jedipy.relate.equivalents.results import report_lines

        return report_lines(found, self.prefixes, width)

    def _run(self, timeout: float | None, limits: Limits | None) -> Run:
        return self.run

    def _finish(self, run: Run) -> None:
        pass


def check_options(method: str, **options: Any) -> None:
    """Refuse now what this method of a graph would refuse, and not after a long load."""
    module, name = _OPTIONS[method]
    getattr(import_module(module), name)(**options)


def choices(option: str) -> Sequence[str]:
    """The names of the views, or those that an option of `explain` takes."""
    if option == "view":
        return tuple(VIEWS)
    from jedipy.relate.explain.options import RANKINGS, SEARCHES, SELECTIONS, SIMILARITIES

    return {"rank": RANKINGS, "search": SEARCHES, "select": SELECTIONS, "similarity": SIMILARITIES}[option]


def read_pairs(file: str) -> list[PairRow]:
    from jedipy.formats.pair_files import read_pairs

    return read_pairs(file)


def info_lines(info: Info, width: int | None) -> Iterator[str]:
    from jedipy.info import info_lines

    return info_lines(info, width)


def build_store(
    files: Sequence[str], folder: str, run: Run, spark: str | None, **reading: Unpack[Reading]
) -> int:
    """Write a store, and tell how many triples it has. Of the `reading`, Spark takes only `lenient`."""
    if any(map(is_url, files)):
        raise UsageError("A store is built from files. Download the data first.")
    if spark is not None:
        from jedipy.sources.spark import index_with_spark

        lenient = reading.get("lenient", False)
        return stated_triples(index_with_spark(files, folder, spark, run, lenient=lenient).predicates)
    from jedipy.sources.store import index_files, predicate_counts

    reading["prefixes"] = checked_prefixes(reading.get("prefixes") or {})
    with closing(index_files(files, folder, run, **reading)) as store:
        return stated_triples(predicate_counts(store))

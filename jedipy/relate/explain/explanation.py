"""Answers a question about two entities, and the further questions that the answer invites."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from rdflib.namespace import RDF
from rdflib.term import Node

from jedipy.model.arrays import distinct
from jedipy.model.errors import UsageError
from jedipy.model.limits import Limits, require_count
from jedipy.model.path import Path
from jedipy.model.run import Run
from jedipy.relate.explain.context import GraphContext, Question, RequestContext
from jedipy.relate.explain.example import shape_of, write_query
from jedipy.relate.explain.found import Found
from jedipy.relate.explain.joined import Merged
from jedipy.relate.explain.merging import merge_paths
from jedipy.relate.explain.options import ExplainOptions
from jedipy.relate.explain.routes import route_table, sources_of
from jedipy.relate.explain.schema import find_by_schema
from jedipy.relate.explain.selection import ndcg, select
from jedipy.relate.explain.similar import find_similar
from jedipy.relate.explain.similar_pairs import SimilarPairs, rank_answers
from jedipy.relate.explain.summary import RelatednessGraph, Summary
from jedipy.relate.explain.wording import headline
from jedipy.relate.naming import TYPING, Named
from jedipy.relate.rows import find_rows
from jedipy.render.diagram import Diagram, Triple
from jedipy.render.frames import data_frame
from jedipy.render.notebook import notebook_html
from jedipy.render.presenting import Cells
from jedipy.render.terms import Names
from jedipy.sources.protocol import Frontier, Predicates, Source

if TYPE_CHECKING:
    import networkx
    import pandas

PATH_COLUMNS = ("rank", "score", "length", "path", "terms", "sources")


@dataclass(frozen=True, repr=False)
class Explanation:
    """How two entities are related. Print it to read it; in a notebook it draws itself."""

    source: Node
    target: Node
    paths: tuple[Path, ...]
    """From the source to the target, the best first."""
    scores: tuple[float, ...]
    found: int | None
    """How many paths they were selected from; None if that was done without listing them all."""
    exact: bool
    message: str
    """One sentence on what was found; without any path, a hint too."""
    labels: Mapping[Node, str]
    origins: Mapping[Triple, tuple[str, ...]] = field(compare=False)
    """For each triple of the paths, the names of the sources that hold it."""
    plan: tuple[str, ...] = field(compare=False)
    _views: Collection[str] = field(compare=False)
    _question: Question[Any] = field(compare=False)
    _limits: Limits = field(compare=False)
    _merged: list[RelatednessGraph] = field(compare=False, default_factory=list)
    _by_type: ClassVar[bool] = False
    _columns: ClassVar[Sequence[str]] = PATH_COLUMNS

    def summary(
        self,
        *,
        types: Named = (),
        predicates: Named = (),
        by_type: bool | None = None,
        timeout: float | None = None,
    ) -> Summary:
        """Group the nodes of all the paths found, keeping apart these types, and edges with these predicates.

        `by_type` keeps all unlike types apart, and is the default after `relate`. Only the first call reads
        the sources.
        """
        return summarise(self, Run(timeout, self._limits), types, predicates, by_type)

    def example_query(self, path: Path | int | None = None) -> str:
        """SPARQL for the pairs that are related as these two are: by all the paths, or by the one given.

        After `relate`, the first path stands for all.
        """
        return write_query(shape_of(self._examples(path)), self._views)

    def similar_pairs(
        self,
        path: Path | int | None = None,
        *,
        top: int = 10,
        by_type: bool | None = None,
        timeout: float | None = None,
    ) -> SimilarPairs:
        """The `top` other answers of `example_query(path)`, by mean PageRank.

        `by_type` prefers pairs of like types and shows an entity at most twice; the default after `relate`.
        """
        return find_similar_pairs(self, Run(timeout, self._limits), path, top, by_type)

    def ndcg(self, *, timeout: float | None = None) -> float:
        """How near, from 0 to 1, the `top` paths come to those that the search `data` finds."""
        return compare_with_full(self, Run(timeout, self._limits))

    def to_networkx(self) -> networkx.MultiDiGraph:
        """The triples of the paths. Edges are keyed by predicate, and have a `label` and their `sources`."""
        diagram = Explanation._diagram(self)
        for triple in self.origins:
            diagram.add_triple(triple)
        graph = diagram.to_networkx()
        for (subject, predicate, object_), sources in self.origins.items():
            graph.edges[subject, object_, predicate]["sources"] = sources
        return graph

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each path: its `score`, `length`, `text` with labels, and the `path` itself."""
        names = Names(labels=self.labels)
        scored = zip(self.scores, self.paths, strict=True)
        rows = ((float(score), path.length, names.path(path), path) for score, path in scored)
        return data_frame(["score", "length", "text", "path"], rows)

    def __str__(self) -> str:
        return "".join(self._lines(None)).rstrip("\n")

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.message}>"

    def _repr_svg_(self) -> str | None:
        from jedipy.render.svg import notebook_svg

        return notebook_svg(self._diagram()) if self.paths else None

    def _repr_html_(self) -> str:
        rows = zip((f"{score:#.3g}" for score in self.scores), self.paths, strict=True)
        names, picture = Names(labels=self.labels), self._repr_svg_()
        return notebook_html(
            ["score", "path"], rows, len(self.paths), names, picture=picture, notes=[self.message]
        )

    def _lines(self, width: int | None) -> list[str]:
        """The sentence, and a table of the paths."""
        if not self.paths:
            return [f"{self.message}\n"]
        origins = self.origins if len(self._question.sources) > 1 else None
        return [f"{self.message}\n\n", *route_table(self.paths, self.scores, self.labels, origins, width)]

    def _cells(self) -> Cells:
        return self._columns, self._rows()

    def _rows(self) -> Iterator[tuple[object, ...]]:
        names = Names(labels=self.labels)
        for rank, (path, score) in enumerate(zip(self.paths, self.scores, strict=True), 1):
            sources = sources_of(zip(path.triples), self.origins)
            yield rank, score, path.length, names.path(path), str(path), sources

    def _diagram(self) -> Diagram:
        names = Names(labels=self.labels)
        diagram = Diagram.of_paths(self.paths, names)
        for end in self._question.entities:
            assert isinstance(end, Node)
            diagram.add_node(end, names.node(end), highlight=True)
        return diagram

    def _context(self, run: Run) -> GraphContext[Any]:
        return GraphContext(self._question, run)

    def _merge(self, run: Run) -> RelatednessGraph:
        context = RequestContext(self._question, run)
        is_a = TYPING if "wikidata" in self._views else [RDF.type]
        return merge_paths(context, _find(context).blocks, context.options.max_length, is_a)

    def _examples(self, path: Path | int | None) -> Sequence[Path]:
        paths = self.paths
        if not paths:
            raise UsageError(f"There is no path to make a query from. {self.message}")
        if path is None:
            return paths
        if isinstance(path, int | np.integer) and -len(paths) <= path < len(paths):
            return [paths[path]]
        if isinstance(path, Path) and path in paths:
            return [path]
        raise UsageError(
            f"path must be one of the explanation's {len(paths)} paths, or its index; not {path!r}."
        )


def explain(
    sources: Mapping[str, Source],
    source: Node | str,
    target: Node | str,
    options: ExplainOptions,
    run: Run,
    schema: Source | None = None,
) -> Explanation:
    """Find, rank and select the paths between two entities, each given as a term or by name."""
    question = Question(dict(sources), schema, (source, target), options)
    context = RequestContext(question, run)
    selection = select(context, _find(context))
    used = (term for path in selection.paths for term in (*path.nodes, *path.predicates))
    labels = context.labels([context.source, context.target, *used])
    names = Names(context.prefixes, labels)
    message = headline(context, selection, names.node(context.source), names.node(context.target))
    return Explanation(
        context.source,
        context.target,
        *selection,
        exact=run.exact,
        message=message,
        labels=labels,
        origins=origins_of(context, (triple for path in selection.paths for triple in path.triples)),
        plan=tuple(run.plan),
        _views=tuple(context.views.values()),
        _question=replace(question, entities=context.entities),
        _limits=run.limits,
    )


def relatedness_graph(explanation: Explanation, run: Run) -> RelatednessGraph:
    """What summaries are made of. The paths that lost were not kept, so the first call searches again."""
    if not explanation._merged:
        explanation._merged.append(explanation._merge(run))
    return explanation._merged[0]


def summarise(
    explanation: Explanation, run: Run, types: Named = (), predicates: Named = (), by_type: bool | None = None
) -> Summary:
    by_type = explanation._by_type if by_type is None else by_type
    return relatedness_graph(explanation, run).summary(types, predicates, by_type)


def find_similar_pairs(
    explanation: Explanation,
    run: Run,
    path: Path | int | None = None,
    top: int = 10,
    by_type: bool | None = None,
) -> SimilarPairs:
    require_count("top", top)
    examples, context = explanation._examples(path), explanation._context(run)
    given = context.terms.encode([examples[0].nodes[0], examples[0].nodes[-1]])
    by_type = explanation._by_type if by_type is None else by_type
    return rank_answers(context, shape_of(examples), given, top, by_type)


def compare_with_full(explanation: Explanation, run: Run) -> float:
    if not isinstance(options := explanation._question.options, ExplainOptions):
        raise UsageError("nDCG compares the searches of explain; relate has only one.")
    options = replace(options, search="data", predicates=(), similarity="jaccard")
    context = RequestContext(replace(explanation._question, options=options), run)
    return ndcg(explanation.paths, select(context, _find(context)).paths, options.top)


def _find(context: RequestContext) -> Found:
    match context.options.search:
        case "schema":
            return find_by_schema(context)
        case "similar":
            return find_similar(context)
        case _:
            return Found(context.paths(context.any_edges(context.options.max_length)), context.run)


def origins_of(context: GraphContext[Any], walked: Iterable[Triple]) -> dict[Triple, tuple[str, ...]]:
    triples = list(dict.fromkeys(walked))
    if not triples or not isinstance(context.graph, Merged):
        return dict.fromkeys(triples, tuple(context.readers))
    rows = context.terms.encode([term for triple in triples for term in triple]).reshape(-1, 3)
    predicates = Predicates(frozenset(rows[:, 1].tolist()))
    parts = context.graph.edges_by_part(
        Frontier(distinct(rows[:, 0]), False, predicates, distinct(rows[:, 2]))
    )
    held = [find_rows(rows, np.column_stack(part)) >= 0 for part in parts]
    return {
        triple: tuple(name for name, mask in zip(context.readers, held, strict=True) if mask[place])
        for place, triple in enumerate(triples)
    }

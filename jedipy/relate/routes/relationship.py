"""Answers `relate`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import exp
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from rdflib.term import Node

from jedipy.formats.pair_files import PairRow
from jedipy.model.errors import UsageError
from jedipy.model.path import Path
from jedipy.model.run import Run
from jedipy.relate.explain.batch import Outcome, outcomes_of
from jedipy.relate.explain.context import Library, Question
from jedipy.relate.explain.explanation import PATH_COLUMNS, Explanation, origins_of
from jedipy.relate.explain.found import merge_blocks
from jedipy.relate.explain.merging import merge_paths
from jedipy.relate.explain.routes import arrows, shaft, sources_of
from jedipy.relate.explain.summary import RelatednessGraph
from jedipy.relate.naming import TYPING
from jedipy.relate.routes.context import RouteContext
from jedipy.relate.routes.options import RelateOptions
from jedipy.relate.routes.route import Route, triples_by_step
from jedipy.relate.routes.sentences import sentence
from jedipy.relate.routes.wording import headline
from jedipy.render.diagram import Diagram
from jedipy.render.frames import data_frame
from jedipy.render.notebook import notebook_html
from jedipy.render.table import table
from jedipy.render.terms import Names
from jedipy.search import PathBlock
from jedipy.sources.protocol import Source

if TYPE_CHECKING:
    import pandas

ROUTE_COLUMNS = (*PATH_COLUMNS, "text")

_SUMMARISED = 30


@dataclass(frozen=True, repr=False, kw_only=True)
class Relationship(Explanation):
    """How some entities are related, by the routes that tell most. `paths` holds the first path of each."""

    entities: tuple[Node, ...]
    """As they were given. `source` is the first, and `target` the last."""
    routes: tuple[Route, ...]
    """The best first."""
    shared: tuple[Node, ...]
    """The nodes of the routes that are linked to three of the entities or more."""
    _by_type: ClassVar[bool] = True
    _columns: ClassVar[Sequence[str]] = ROUTE_COLUMNS

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each route: `source`, `target`, `score`, `length`, its `text` and its first `path`."""
        rows = (
            (route.nodes[0], route.nodes[-1], route.score, path.length, route.text, path)
            for route, path in zip(self.routes, self.paths, strict=True)
        )
        return data_frame(["source", "target", "score", "length", "text", "path"], rows)

    def _repr_html_(self) -> str:
        rows = ((rank, route.text) for rank, route in enumerate(self.routes, 1))
        picture = self._repr_svg_()
        return notebook_html(
            ["#", "route"], rows, len(self.routes), Names(), picture=picture, notes=[self.message]
        )

    def _lines(self, width: int | None) -> list[str]:
        if not self.routes:
            return super()._lines(width)
        several = len(self._question.sources) > 1
        rows = (
            [str(rank), str(line), str(sources)][: 2 + several]
            for rank, _, _, line, _, sources, _ in self._rows()
        )
        return [f"{self.message}\n\n", *table(["#", "route", "sources"][: 2 + several], rows, Names(), width)]

    def _rows(self) -> Iterator[tuple[object, ...]]:
        names = Names(labels=self.labels)
        for rank, (route, path) in enumerate(zip(self.routes, self.paths, strict=True), 1):
            line, sources = (
                arrows(route.nodes, route.steps, names),
                sources_of(triples_by_step(route), self.origins),
            )
            yield rank, route.score, path.length, line, str(path), sources, route.text

    def _diagram(self) -> Diagram:
        """With one arrow for each step."""
        names = Names(labels=self.labels)
        diagram, drawn = Diagram(), set()
        for route in self.routes:
            for node in route.nodes:
                diagram.add_node(node, names.node(node))
            for ends, step in zip(pairwise(route.nodes), route.steps, strict=True):
                if frozenset(ends) not in drawn:
                    drawn.add(frozenset(ends))
                    subject, object_ = reversed(ends) if step[0][1] else ends
                    diagram.add_edge(subject, object_, shaft(step, names), backward=step[0][1])
        for entity in self.entities:
            diagram.add_node(entity, names.node(entity), highlight=True)
        return diagram

    def _context(self, run: Run) -> RouteContext:
        return RouteContext(self._question, run)

    def _merge(self, run: Run) -> RelatednessGraph:
        """Of more routes than are shown, but from a search that goes no further."""
        context = self._context(run)
        blocks = []
        for route in context.best_routes(max(_SUMMARISED, context.options.top)).routes:
            steps = [route.graph.step(*ends) for ends in pairwise(route.nodes)]
            # As few paths as have all the triples.
            ways = np.array(
                [[step[way % len(step)] for step in steps] for way in range(max(map(len, steps)))]
            )
            blocks.append(PathBlock(np.tile(route.nodes, (len(ways), 1)), ways[..., 0], ways[..., 1] > 0))
        blocks = merge_blocks(blocks)
        longest = max((block.predicates.shape[1] for block in blocks), default=0)
        return merge_paths(context, lambda: blocks, longest, TYPING)

    def _examples(self, path: Path | int | None) -> Sequence[Path]:
        """Ten routes together fit no other pair."""
        if isinstance(path, Path) and any(path.nodes == route.nodes for route in self.routes):
            return [path]
        return super()._examples(0 if path is None else path)


def relate(
    sources: Mapping[str, Source],
    entities: Sequence[Node | str],
    options: RelateOptions,
    run: Run,
    schema: Source | None = None,
) -> Relationship:
    """The routes between two entities or more, each given as a term or by name."""
    if len(entities) < 2:
        raise UsageError("Name two entities or more.")
    question = Question(dict(sources), schema, entities, options)
    context = RouteContext(question, run)
    best = context.best_routes(options.top)
    steps = [[route.graph.step(*ends) for ends in pairwise(route.nodes)] for route in best.routes]
    used = [node for route in best.routes for node in route.nodes]
    used += [predicate for route in steps for step in route for predicate, _ in step]
    terms = context.decode(np.array(used, np.int64))
    labels = context.labels([*context.entities, *map(terms.__getitem__, used)])
    names = Names(labels=labels)
    english = (options.language or "en").lower().partition("-")[0] == "en"
    routes = []
    for route, edges in zip(best.routes, steps, strict=True):
        nodes = tuple(terms[node] for node in route.nodes)
        named = tuple(tuple((terms[predicate], backward) for predicate, backward in step) for step in edges)
        routes.append(Route(nodes, named, exp(-route.cost), sentence(nodes, named, names, english=english)))
    shared = tuple(terms[node] for node in best.shared)
    triples = (triple for route in routes for step in triples_by_step(route) for triple in step)
    origins = origins_of(context, triples)
    return Relationship(
        source=context.entities[0],
        target=context.entities[-1],
        paths=tuple(route.paths[0] for route in routes),
        scores=tuple(route.score for route in routes),
        found=None if routes else 0,
        exact=run.exact,
        message=headline(context, best, shared, names),
        labels=labels,
        origins=origins,
        plan=tuple(run.plan),
        entities=tuple(context.entities),
        routes=tuple(routes),
        shared=shared,
        _views=tuple(context.views.values()),
        _question=replace(question, entities=context.entities),
        _limits=run.limits,
    )


def relate_pairs(
    sources: Mapping[str, Source],
    rows: Sequence[PairRow],
    options: RelateOptions,
    run: Run,
    *,
    schema: Source | None = None,
    timeout: float | None = None,
) -> Iterator[Outcome]:
    """As `explain_pairs`."""
    # A bad predicate would fail on every row, so it is refused now.
    Library(sources, schema, run).ignored(options)
    return outcomes_of(
        rows, lambda row, part: relate(sources, [row.source, row.target], options, part, schema), run, timeout
    )

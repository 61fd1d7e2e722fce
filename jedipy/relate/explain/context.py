"""A question about some entities, and the sources opened to answer it."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations
from typing import Generic, TypeVar

from rdflib.term import BNode, Node, URIRef

from jedipy.model.annotations import UNFOLDING
from jedipy.model.arrays import Ids, Mask, among, distinct
from jedipy.model.errors import EndpointError, UsageError
from jedipy.model.property_paths import (
    AlternativePath,
    InversePath,
    Mode,
    NegatedPropertySet,
    PropertyPath,
    RepeatedPath,
    Selector,
)
from jedipy.model.run import Run
from jedipy.model.spelling import spell
from jedipy.relate.explain.counts import Counts
from jedipy.relate.explain.graphs import CountedGraph
from jedipy.relate.explain.joined import Merged
from jedipy.relate.explain.options import SIMILAR_MAX_DEGREE, ExplainOptions, SharedOptions
from jedipy.relate.explain.unannotated import without_annotations
from jedipy.relate.naming import PredicateNames, readable_labels, spelt_out
from jedipy.render.terms import printable
from jedipy.search import Ends, PathSet, PathSpec, find_paths
from jedipy.sources import entities
from jedipy.sources.protocol import Adjacency, Predicates, Reader, Session, Source
from jedipy.sources.views import chosen_view, view_of

Options = TypeVar("Options", bound=SharedOptions)


@dataclass(frozen=True)
class Question(Generic[Options]):
    """All that it takes to find the same paths again."""

    sources: Mapping[str, Source]
    schema: Source | None
    entities: Sequence[Node | str]
    options: Options


class Library:
    """Some sources, opened for one call, and the names in them. Earlier sources go first."""

    def __init__(
        self, sources: Mapping[str, Source], schema: Source | None, run: Run, language: str | None = None
    ) -> None:
        if not sources:
            raise UsageError("An explanation needs at least one source.")
        self.run = run
        self.schema = schema
        self.language = language
        self.sessions = {name: source.session(run) for name, source in sources.items()}
        self.readers = {name: session.default_graph() for name, session in self.sessions.items()}
        """Of the stored triples, whatever the view."""
        self.remote = any(source.remote for source in sources.values())
        self.prefixes = {
            prefix: iri
            for source in reversed(list(sources.values()))
            for prefix, iri in source.prefixes.items()
        }
        self.predicates = PredicateNames(self.readers.values(), self.prefixes, self.remote)

    def entity(self, name: Node | str) -> Node:
        """The first source that knows the name decides; failing one, the first with a suggestion."""
        readers, prefixes, language = list(self.readers.values()), self.prefixes, self.language
        if len(readers) > 1 and isinstance(name, str):
            knowing = (reader for reader in readers if entities.lookup(reader, name, prefixes, language))
            suggesting = (reader for reader in readers if entities.suggest(reader, str(name), 1, language))
            return entities.resolve(next(chain(knowing, suggesting, readers)), name, prefixes, language)
        return entities.resolve(readers[0], name, prefixes, language)

    def ignored(self, options: SharedOptions) -> frozenset[URIRef]:
        terms = map(self.predicates.to_ignore, options.ignore)
        return frozenset(term for term in terms if isinstance(term, URIRef))

    def labels(self, terms: Iterable[Node]) -> dict[Node, str]:
        return readable_labels(self.readers.values(), terms, self.language)


class GraphContext(Library, Generic[Options]):
    """The graph that a question is about, in its view, with its entities in ids."""

    def __init__(self, question: Question[Options], run: Run) -> None:
        super().__init__(question.sources, question.schema, run, question.options.language)
        self.question = question
        self.options = question.options
        self.entities = [self.entity(name) for name in question.entities]
        self.views = {
            name: _view_to_read(self.options.view, source, self.sessions[name])
            for name, source in question.sources.items()
        }
        graphs = list(map(self._in_view, question.sources))
        self.graph: CountedGraph = graphs[0] if len(graphs) == 1 else Merged(graphs, run)
        self.terms = self.graph.terms
        self.counts = Counts(self.graph, run)
        self.ends = self.terms.encode(self.entities)
        self._require_different_entities()
        avoided = self.terms.encode([self.entity(name) for name in self.options.avoid])
        self.avoided = distinct(self.graph.nodes_of(avoided) if isinstance(self.graph, Merged) else avoided)
        self.unwalked = self.ignored(self.options)
        self.walked = self.all_but(self.unwalked)

    def all_but(self, predicates: Iterable[URIRef]) -> Predicates:
        return Predicates(frozenset(self.terms.encode([*predicates, *UNFOLDING]).tolist()), negated=True)

    def are_resources(self, nodes: Ids) -> Mask:
        """Mark the IRIs and the blank nodes."""
        marks = self.terms.are_iris(nodes).copy()
        marks[~marks] = [spelling[0] == "_" for spelling in self.terms.spell(nodes[~marks])]
        return marks

    def decode(self, ids: Ids) -> dict[int, Node]:
        unique = distinct(ids)
        return dict(zip(unique.tolist(), self.terms.decode(unique), strict=True))

    def _in_view(self, name: str) -> Reader:
        reader = self.readers[name]
        # Elsewhere it would cost a round trip at each level; there the unfolded triples are just not counted.
        if not self.question.sources[name].remote:
            reader = without_annotations(reader, reader.terms.encode(self.entities), self.run)
        return view_of(reader, self.views[name], self.run)

    def _require_different_entities(self) -> None:
        nodes = self.ends
        if isinstance(self.graph, Merged):
            if any(isinstance(entity, BNode) for entity in self.entities):
                raise UsageError("A blank node means something in its own source only. Open that one alone.")
            for end in self.ends.tolist():
                self.graph.pin(end)
            nodes = self.graph.nodes_of(self.ends)
        which, how_many = ("Both", "two ") if len(nodes) == 2 else ("Two", "")
        for (one, node), (other, other_node) in combinations(zip(self.entities, nodes, strict=True), 2):
            if node == other_node:
                why = "" if one == other else ", by owl:sameAs"
                raise UsageError(
                    printable(f"{which} names mean {spell(one)}{why}. Give {how_many}different entities.")
                )


class RequestContext(GraphContext[ExplainOptions]):
    """For `explain`: two entities, and the paths between them that its options allow."""

    def __init__(self, question: Question[ExplainOptions], run: Run) -> None:
        super().__init__(question, run)
        self.source, self.target = self.entities
        similar = self.options.search == "similar"
        self.max_degree = self.options.max_degree or (SIMILAR_MAX_DEGREE if similar else None)

    def any_edges(self, most: int) -> PropertyPath:
        return either_way(self.unwalked, most)

    def admit(self, nodes: Ids) -> Mask:
        """Mark the nodes that may lie between the two entities."""
        admitted = self.terms.are_iris(nodes) & ~among(nodes, self.avoided)
        if self.options.entity_prefix:
            start = spell(self._entity_prefix)[:-1]
            admitted[admitted] = [
                spelling.startswith(start) for spelling in self.terms.spell(nodes[admitted])
            ]
        if self.max_degree is not None:
            admitted[admitted] = self.counts.degree(nodes[admitted], self.walked) <= self.max_degree
        return admitted

    def paths(self, expression: PropertyPath, graph: Adjacency | None = None) -> PathSet:
        """The paths from the source to the target that have no node twice."""
        spec = PathSpec(expression, Mode.ACYCLIC, admit=self.admit)
        return find_paths(
            self.graph if graph is None else graph, spec, Ends(self.ends[:1], self.ends[1:]), self.run
        )

    def distance(self, most: int, admit: Callable[[Ids], Mask]) -> int | None:
        """The length of the shortest path through nodes that `admit` marks, if it is at most `most`."""
        return distance(self.graph, self.any_edges(most), self.ends, admit, self.run)

    @cached_property
    def _entity_prefix(self) -> Node:
        prefix = str(self.options.entity_prefix)
        return spelt_out(prefix, self.prefixes) or str.__new__(URIRef, prefix)


def either_way(ignored: frozenset[URIRef], most: int | None = None) -> PropertyPath:
    """From one to `most` edges that are not ignored, along them or against them."""
    link = NegatedPropertySet(ignored)
    return RepeatedPath(AlternativePath((link, InversePath(link))), 1, most)


def distance(
    graph: Adjacency, path: PropertyPath, ends: Ids, admit: Callable[[Ids], Mask], run: Run
) -> int | None:
    """The length of the shortest match between two `ends`."""
    spec = PathSpec(path, Mode.WALK, Selector(1), admit)
    blocks = find_paths(graph, spec, Ends(ends[:1], ends[1:]), run).blocks()
    return next((block.predicates.shape[1] for block in blocks if len(block.nodes)), None)


def _view_to_read(name: str, source: Source, session: Session) -> str:
    try:
        return chosen_view(name, source, session)
    except EndpointError as error:
        warnings.warn(f"No view could be chosen, so the triples are read as they are. {error}", stacklevel=1)
        return "plain"

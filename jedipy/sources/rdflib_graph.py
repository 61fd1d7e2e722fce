"""Any rdflib Graph, Dataset or ConjunctiveGraph as a source, read live through `triples`."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import chain, islice

import numpy as np
from rdflib.graph import ConjunctiveGraph, Dataset, Graph, ReadOnlyGraphAggregate
from rdflib.term import IdentifiedNode, Node

from jedipy.model.arrays import Ids, Mask, among
from jedipy.model.run import Run
from jedipy.model.spelling import spell
from jedipy.sources import joins
from jedipy.sources.counting import CountingReader, cap_degrees, first_edges
from jedipy.sources.dictionary import GrowingTerms
from jedipy.sources.name_index import EdgeNames
from jedipy.sources.protocol import (
    Frontier,
    Hops,
    NameMatch,
    Pattern,
    Predicates,
    SomeHops,
    Table,
    all_hops,
)

Triple = tuple[Node, Node, Node]
Lookup = tuple[Node | None, Node | None, Node | None]

# rdflib cannot count without listing, so costs and estimates come from samples of these sizes.
_SAMPLED_NODES = 4
_SAMPLED_EDGES = 256
_EDGES_BETWEEN_CHECKS = 8192
_FEW_PREDICATES = 8


class GraphSource:
    """`may_unite` is whether a dataset's `default_union` is heeded."""

    remote = False

    def __init__(self, graph: Graph, may_unite: bool = True) -> None:
        self._graph = graph
        self._may_unite = may_unite

    @property
    def prefixes(self) -> Mapping[str, str]:
        return {prefix: str(namespace) for prefix, namespace in self._graph.namespaces()}

    def session(self, run: Run) -> "GraphSession":
        return GraphSession(self._graph, self._may_unite, run)

    def close(self) -> None:
        """The graph is the caller's, and stays open."""


class GraphSession:
    def __init__(self, graph: Graph, may_unite: bool, run: Run) -> None:
        self.terms = GrowingTerms()
        self.graph = graph
        self._own = _own_graph(graph)
        self.default_name = None if self._own is None else self._own.identifier
        self._run = run
        parts = _default_graphs(graph, self._own) if may_unite or self._own is None else [self._own]
        self._default = GraphReader(parts, self.terms, run)

    def default_graph(self) -> "GraphReader":
        return self._default

    def merged_graph(self, names: Sequence[Node]) -> "GraphReader":
        graphs = [graph for graph in map(self.named_graph, dict.fromkeys(names)) if graph is not None]
        return GraphReader(graphs, self.terms, self._run)

    def graph_names(self) -> list[Node]:
        return sorted(self._named, key=spell)

    def named_graph(self, name: Node) -> Graph | None:
        return self._own if name == self.default_name else self._named.get(name)

    @cached_property
    def _named(self) -> dict[Node, Graph]:
        graph = self.graph
        if isinstance(graph, ReadOnlyGraphAggregate):
            return {part.identifier: part for part in graph.graphs}
        if not isinstance(graph, ConjunctiveGraph):
            return {}
        # Asked of the store, because `Dataset.graphs` writes to it.
        names: Iterable[IdentifiedNode] = (
            getattr(part, "identifier", part) for part in graph.store.contexts()
        )
        return {name: Graph(graph.store, name) for name in names if name != self.default_name}


def _own_graph(graph: Graph) -> Graph | None:
    """A dataset's default graph, without the named ones."""
    if not isinstance(graph, ConjunctiveGraph) or isinstance(graph, ReadOnlyGraphAggregate):
        return None
    own: Graph = graph.default_graph if isinstance(graph, Dataset) else graph.default_context
    return own


def _default_graphs(graph: Graph, own: Graph | None) -> Sequence[Graph]:
    if isinstance(graph, ReadOnlyGraphAggregate):
        return graph.graphs
    if own is not None and type(graph).triples is ConjunctiveGraph.triples:
        # Its own `triples` takes several times as long, and issues a DeprecationWarning at every call.
        return [_Union(graph.store) if graph.default_union else own]
    return [graph]


class _Union(Graph):
    """All the graphs of a store."""

    def triples(self, lookup: Lookup) -> Iterator[Triple]:  # type: ignore[override]
        return (triple for triple, _ in self.store.triples(lookup, None))

    def __len__(self) -> int:
        return self.store.__len__()


class GraphReader(CountingReader):
    """The merge of some graphs. What it counts is kept for one session only, since they may change."""

    def __init__(self, graphs: Sequence[Graph], terms: GrowingTerms, run: Run) -> None:
        self.terms = terms
        self._graphs = graphs
        self.run = run
        self._triples: Callable[[Lookup], Iterator[Triple]]
        self._triples = graphs[0].triples if len(graphs) == 1 else self._merged_triples
        self._asked: dict[Predicates, Sequence[Node | None]] = {}
        self._estimates: dict[Lookup, int] = {}

    def hops(self, frontiers: Sequence[Frontier]) -> list[Hops]:
        return [self._hops(frontier) for frontier in frontiers]

    def cost(self, frontiers: Sequence[Frontier]) -> int:
        return sum(self._cost(frontier) for frontier in frontiers)

    def scan(self, predicates: Predicates) -> Hops:
        return all_hops(list(self.scan_blocks(predicates)))

    def scan_blocks(self, predicates: Predicates) -> Iterator[Hops]:
        lookups = [(None, predicate, None) for predicate in self._to_ask(predicates)]
        return self._blocks(chain.from_iterable(map(self._triples, lookups)), predicates)

    def hops_up_to(self, frontier: Frontier, most: int) -> SomeHops:
        nodes, backward, predicates, far = frontier
        if far is not None:
            return first_edges([self._hops(frontier)], most)
        blocks = self._blocks(self._around(nodes, backward, predicates), predicates)
        return first_edges(map(Hops.flipped, blocks) if backward else blocks, most)

    def scan_up_to(self, predicates: Predicates, most: int) -> SomeHops:
        return first_edges(self.scan_blocks(predicates), most)

    def capped_degrees(self, nodes: Ids, predicates: Predicates, cap: int) -> Ids:
        totals = [
            _count(chain(self._triples((node, None, None)), self._triples((None, None, node))), cap)
            for node in self.terms.decode(nodes)
        ]
        return cap_degrees(nodes, np.array(totals, np.int64), cap, partial(self._read, predicates=predicates))

    def _blocks(self, triples: Iterator[Triple], predicates: Predicates) -> Iterator[Hops]:
        for size in joins.block_sizes():
            block = list(islice(triples, size))
            if not block:
                return
            self.run.check()
            yield self._allowed(self._encoded(block), predicates)

    def has_nodes(self, ids: Ids) -> Mask:
        held = [
            any(self._triples((node, None, None))) or any(self._triples((None, None, node)))
            for node in self.terms.decode(ids)
        ]
        return np.array(held, np.bool_)

    def match(self, patterns: Sequence[Pattern], table: Table) -> Iterator[Table]:
        return joins.match(self, patterns, table, self.run)

    def estimate(self, pattern: Pattern) -> int:
        subject, predicate, object_ = (
            None if isinstance(place, str) else self.terms.decode(np.array([place]))[0] for place in pattern
        )
        lookup = (subject, predicate, object_)
        if lookup == (None, None, None):
            return sum(map(len, self._graphs))
        if lookup not in self._estimates:
            self._estimates[lookup] = _count(self._triples(lookup), _SAMPLED_EDGES)
        return self._estimates[lookup]

    def find_names(
        self, text: str, limit: int, match: NameMatch = NameMatch.PART, language: str | None = None
    ) -> Ids:
        return self._names.find(text, limit, match)

    @cached_property
    def _names(self) -> EdgeNames:
        return EdgeNames(self._all_edges, self.terms)

    def _merged_triples(self, lookup: Lookup) -> Iterator[Triple]:
        seen = set()
        for graph in self._graphs:
            for triple in graph.triples(lookup):
                if triple not in seen:
                    seen.add(triple)
                    yield triple

    def _to_ask(self, predicates: Predicates) -> Sequence[Node | None]:
        """The predicates to look up; None is any, and `_allowed` then drops the unwanted."""
        if predicates not in self._asked:
            listed = self.terms.decode(np.array(sorted(predicates.ids), np.int64))
            self._asked[predicates] = [None] if _asks_for_any(predicates) else listed
        return self._asked[predicates]

    def _allowed(self, edges: Hops, predicates: Predicates) -> Hops:
        if not (predicates.ids and _asks_for_any(predicates)):
            return edges
        return edges.take(predicates.allow(edges.predicate))

    def _around(self, nodes: Ids, backward: bool, predicates: Predicates) -> Iterator[Triple]:
        asked = self._to_ask(predicates)
        lookups: Iterable[Lookup] = (
            (None, predicate, node) if backward else (node, predicate, None)
            for node in self.terms.decode(nodes)
            for predicate in asked
        )
        return chain.from_iterable(map(self._triples, lookups))

    def _encoded(self, triples: list[Triple]) -> Hops:
        ids = self.terms.encode(list(chain.from_iterable(triples)))
        return Hops(ids[0::3], ids[1::3], ids[2::3])

    def _hops(self, frontier: Frontier) -> Hops:
        nodes, backward, predicates, far = frontier
        if far is None:
            return self._read(nodes, backward, predicates)
        if self._cost(Frontier(far, not backward, predicates)) < self._cost(frontier):
            edges = self._read(far, not backward, predicates).flipped()
            return edges.take(among(edges.near, nodes))
        edges = self._read(nodes, backward, predicates)
        return edges.take(among(edges.far, far))

    def _read(self, nodes: Ids, backward: bool, predicates: Predicates) -> Hops:
        triples = self._around(nodes, backward, predicates)
        found: list[Triple] = []
        while block := list(islice(triples, _EDGES_BETWEEN_CHECKS)):
            self.run.check()
            found += block
        edges = self._allowed(self._encoded(found), predicates)
        return edges.flipped() if backward else edges

    def _cost(self, frontier: Frontier) -> int:
        nodes = frontier.nodes
        sample = nodes[:: len(nodes) // _SAMPLED_NODES + 1]
        edges = _count(self._around(sample, frontier.backward, frontier.predicates), _SAMPLED_EDGES)
        return len(nodes) + edges * len(nodes) // max(1, len(sample))


def _asks_for_any(predicates: Predicates) -> bool:
    return predicates.negated or len(predicates.ids) > _FEW_PREDICATES


def _count(triples: Iterator[Triple], most: int) -> int:
    return len(list(islice(triples, most)))

"""REVS's summary: the graph of the paths, with the nodes that behave alike drawn as one."""

from __future__ import annotations

import warnings
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from rdflib.term import Node

from jedipy.model.arrays import Ids, among
from jedipy.model.spelling import spell
from jedipy.relate.explain.bisimulation import refine
from jedipy.relate.naming import Named, Vocabulary, listed, spelt_out
from jedipy.relate.rows import sum_by_row
from jedipy.render.diagram import Diagram
from jedipy.render.frames import data_frame
from jedipy.render.notebook import notebook_html
from jedipy.render.presenting import Cells
from jedipy.render.table import table
from jedipy.render.terms import Names

if TYPE_CHECKING:
    import networkx
    import pandas

_NAMED_MEMBERS = 2
_EDGE_HEADER = ("source", "predicates", "target", "triples")


class Size(NamedTuple):
    nodes: int
    edges: int


class Block(NamedTuple):
    members: tuple[Node, ...]
    types: tuple[Node, ...]
    """The chosen types that its members have or, in a summary by type, the one that they are grouped by."""
    name: str


class BlockEdge(NamedTuple):
    """The triples from the members of one block to those of another; blocks are given by their places."""

    source: int
    target: int
    predicates: tuple[Node, ...]
    triples: int


@dataclass(frozen=True, repr=False)
class Summary:
    """The quotient graph of all the paths found. It draws itself in a notebook."""

    blocks: tuple[Block, ...]
    """One for each of the entities that were asked about, and then the others."""
    edges: tuple[BlockEdge, ...]
    found: Size
    """Of all the paths, merged."""
    pruned: Size
    """Without the paths that have a shortcut."""
    types: Mapping[Node, int]
    """The types that can be chosen, and how many inner nodes have each; the commonest first."""
    predicates: Mapping[Node, int]
    """The predicates that can be chosen, and how many edges have each; the commonest first."""
    labels: Mapping[Node, str]
    _ends: int = 2

    @property
    def grouped(self) -> Size:
        return Size(len(self.blocks), len(self.edges))

    def to_networkx(self) -> networkx.MultiDiGraph:
        """Nodes are places in `blocks`, with their `members`; edges have `predicates` and `triples`."""
        graph = self._diagram().to_networkx()
        for place, block in enumerate(self.blocks):
            graph.nodes[place]["members"] = block.members
        for edge in self.edges:
            for attributes in graph[edge.source][edge.target].values():
                attributes.update(predicates=edge.predicates, triples=edge.triples)
        return graph

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each edge: the names of its `source` and `target` blocks, `predicates` and `triples`."""
        return data_frame(_EDGE_HEADER, self._edge_rows())

    def __str__(self) -> str:
        return "".join(self._lines(None)).rstrip("\n")

    def __repr__(self) -> str:
        return f"<Summary of {self.pruned.nodes} nodes in {len(self.blocks)} blocks>"

    def _repr_svg_(self) -> str | None:
        from jedipy.render.svg import notebook_svg

        return notebook_svg(self._diagram())

    def _repr_html_(self) -> str:
        return notebook_html(
            _EDGE_HEADER, self._edge_rows(), len(self.edges), Names(), picture=self._repr_svg_()
        )

    def _diagram(self) -> Diagram:
        diagram = Diagram()
        for place, block in enumerate(self.blocks):
            diagram.add_node(place, block.name, highlight=place < self._ends)
        order = _reading_order(self)
        for edge in self.edges:
            label = _predicates_of(self, edge) + (f" ×{edge.triples}" if edge.triples > 1 else "")
            diagram.add_edge(
                edge.source, edge.target, label, backward=order[edge.source] > order[edge.target]
            )
        return diagram

    def _lines(self, width: int | None) -> list[str]:
        """The sizes, the blocks and the edges, for people."""
        found, pruned, grouped = self.found, self.pruned, self.grouped
        blocks = ((place + 1, len(block.members), block.name) for place, block in enumerate(self.blocks))
        edges = (
            (f"{edge.source + 1} → {edge.target + 1}", edge.triples, _predicates_of(self, edge))
            for edge in self.edges
        )
        return [
            f"Nodes and edges: {found.nodes:,} and {found.edges:,} in all paths, {pruned.nodes:,} and "
            f"{pruned.edges:,} without detours, {grouped.nodes:,} and {grouped.edges:,} grouped.\n\n",
            *table(["block", "nodes", "members"], blocks, Names(), width),
            "\n",
            *table(["edge", "triples", "predicates"], edges, Names(), width),
        ]

    def _cells(self) -> Cells:
        names = [block.name for block in self.blocks]
        rows = (
            (names[edge.source], names[edge.target], edge.triples, " ".join(map(str, edge.predicates)))
            for edge in self.edges
        )
        return ("source", "target", "triples", "predicates"), rows

    def _edge_rows(self) -> Iterator[tuple[str, str, str, int]]:
        for edge in self.edges:
            predicates = ", ".join(self.labels[predicate] for predicate in edge.predicates)
            yield self.blocks[edge.source].name, predicates, self.blocks[edge.target].name, edge.triples


@dataclass(frozen=True, eq=False)
class RelatednessGraph:
    """The merged paths that have no shortcut. It holds all that grouping needs, and no source."""

    nodes: tuple[Node, ...]
    """The `ends`, and then the others in spelling order."""
    ends: int
    predicates: tuple[Node, ...]
    edges: Ids
    """Rows of the places of a subject, a predicate and an object."""
    types: tuple[frozenset[Node], ...]
    """For each node, with superclasses."""
    specific_types: tuple[frozenset[Node], ...]
    found: Size
    labels: Mapping[Node, str]
    prefixes: Mapping[str, str] = field(default_factory=dict)

    def summary(self, types: Named = (), predicates: Named = (), by_type: bool = False) -> Summary:
        chosen_types = self._chosen(
            listed("types", types), self._type_counts, "No node between the two has the type"
        )
        chosen = self._chosen(
            listed("predicates", predicates), self._predicate_counts, "The paths have no predicate"
        )
        kinds = [classes & chosen_types for classes in self.types]
        keys: Sequence[Hashable] = kinds
        if by_type:
            kinds = [kind or main for kind, main in zip(kinds, self._main_types(), strict=True)]
            keys = self._roles(kinds)
        numbers: dict[Hashable, int] = {}
        ends = self.ends
        blocks = np.array(
            [*range(ends), *(ends + numbers.setdefault(key, len(numbers)) for key in keys[ends:])]
        )
        # Among typed blocks, bisimulation over all edges would leave hardly two nodes together.
        if chosen or not by_type:
            blocks = refine(blocks, self._counted_edges(chosen))
        members: list[list[int]] = [[] for _ in range(blocks.max() + 1)]
        for node, block in enumerate(blocks.tolist()):
            members[block].append(node)
        names = Names(self.prefixes, self.labels)
        return Summary(
            tuple(self._block(nodes, kinds[nodes[0]], names) for nodes in members),
            self._block_edges(blocks),
            self.found,
            Size(len(self.nodes), len(self.edges)),
            self._type_counts,
            self._predicate_counts,
            self.labels,
            ends,
        )

    def _main_types(self) -> list[frozenset[Node]]:
        """For each node, the narrowest of its most specific types that another node has too; else any."""
        counts = Counter(kind for classes in self.specific_types[self.ends :] for kind in classes)
        return [
            frozenset(sorted(classes, key=lambda kind: (counts[kind] < 2, counts[kind], spell(kind)))[:1])
            for classes in self.specific_types
        ]

    def _roles(self, kinds: Sequence[frozenset[Node]]) -> list[Hashable]:
        """For each node, its types and the ends that it is linked to. Predicates tell untyped nodes apart."""
        linked: list[set[int]] = [set() for _ in self.nodes]
        predicates: list[set[tuple[int, bool]]] = [set() for _ in self.nodes]
        for subject, predicate, object_ in self.edges.tolist():
            for node, other in ((subject, object_), (object_, subject)):
                predicates[node].add((predicate, node == object_))
                if other < self.ends:
                    linked[node].add(other)
        return [
            (kind, frozenset(() if kind else own), frozenset(ends))
            for kind, own, ends in zip(kinds, predicates, linked, strict=True)
        ]

    @cached_property
    def _type_counts(self) -> dict[Node, int]:
        return _commonest_first(Counter(kind for classes in self.types[self.ends :] for kind in classes))

    @cached_property
    def _predicate_counts(self) -> dict[Node, int]:
        return _commonest_first(
            dict(zip(self.predicates, np.bincount(self.edges[:, 1]).tolist(), strict=True))
        )

    def _chosen(self, names: Named, present: Mapping[Node, int], lack: str) -> frozenset[Node]:
        """An IRI may be absent, so that one choice serves many pairs. If it was typed, it may be misspelt."""
        vocabulary = Vocabulary({term: self.labels[term] for term in present}, self.prefixes, lack)
        terms = [spelt_out(name, self.prefixes) or vocabulary.find(name) for name in names]
        for name, term in zip(names, terms, strict=True):
            if term not in present and not isinstance(name, Node):
                warnings.warn(vocabulary.unknown(name), stacklevel=1)
        return frozenset(terms)

    def _counted_edges(self, chosen: frozenset[Node]) -> Ids:
        if not chosen:
            return self.edges * np.array([1, 0, 1], np.int64)
        places = np.flatnonzero([predicate in chosen for predicate in self.predicates])
        return self.edges[among(self.edges[:, 1], places)]

    def _block(self, places: list[int], kinds: frozenset[Node], names: Names) -> Block:
        members, types = tuple(self.nodes[place] for place in places), tuple(sorted(kinds, key=spell))
        name = ", ".join(map(names.node, members[:_NAMED_MEMBERS]))
        if len(members) > _NAMED_MEMBERS:
            name += f" and {len(members) - _NAMED_MEMBERS:,} more"
        if types and places[0] >= self.ends:
            name = f"{', '.join(map(names.short, types))}: {name}"
        return Block(members, types, name)

    def _block_edges(self, blocks: Ids) -> tuple[BlockEdge, ...]:
        subjects, predicates, objects = self.edges.T
        rows, counts = sum_by_row(
            np.column_stack([blocks[subjects], blocks[objects], predicates]), np.ones(len(subjects), np.int64)
        )
        between: dict[tuple[int, int], dict[Node, int]] = {}
        for (source, target, predicate), count in zip(rows.tolist(), counts.tolist(), strict=True):
            between.setdefault((source, target), {})[self.predicates[predicate]] = count
        return tuple(
            BlockEdge(*ends, tuple(_commonest_first(triples)), sum(triples.values()))
            for ends, triples in between.items()
        )


def _reading_order(summary: Summary) -> dict[int, int]:
    """Numbers the blocks outwards from the source, with the target last."""
    linked: defaultdict[int, set[int]] = defaultdict(set)
    for source, target, _, _ in summary.edges:
        linked[source].add(target)
        linked[target].add(source)
    queue, order = [0], {0: 0, 1: len(summary.blocks) + 1}
    for block in queue:
        for other in sorted(linked[block].difference(order)):
            order[other] = len(order)
            queue.append(other)
    return dict.fromkeys(range(len(summary.blocks)), len(summary.blocks)) | order


def _predicates_of(summary: Summary, edge: BlockEdge) -> str:
    shown = [summary.labels[predicate] for predicate in edge.predicates[:3]]
    return ", ".join(shown) + (f" and {len(edge.predicates) - 3} more" if len(edge.predicates) > 3 else "")


def _commonest_first(counts: Mapping[Node, int]) -> dict[Node, int]:
    return dict(sorted(counts.items(), key=lambda item: (-item[1], spell(item[0]))))

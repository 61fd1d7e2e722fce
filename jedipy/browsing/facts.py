"""What is said of a node: a few values for each predicate, and pages of the others."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from rdflib.namespace import OWL, RDFS
from rdflib.term import BNode, Literal, Node

from jedipy.internal import GraphInRun
from jedipy.model.annotations import UNFOLDING
from jedipy.model.arrays import distinct
from jedipy.model.names import direct_claim, label_languages, property_entity
from jedipy.model.spelling import spell
from jedipy.relate.naming import TYPING
from jedipy.sources.protocol import ALL_PREDICATES, UNCOUNTED, Frontier, Predicates, Reader, RemoteNames
from jedipy.sources.views import checked_view, chosen_view, view_of

_MOST_FETCHED = 5000
"""A predicate with more values than this at the node is only counted. An endpoint lists no more."""
_FETCHED_OF_A_HUB = 200
_TOO_MANY = Literal("The endpoint could not count them all: there are more than is said here.")
_UNSHARED = 3
"""A type that one node alone has counts as so many times as common."""
_EMPTY_TYPES = {OWL.Thing, OWL.NamedIndividual, RDFS.Resource}


class Values(NamedTuple):
    fetched: list[Node]
    total: int


def facts(
    graph: GraphInRun, node: Node, backward: bool, view: str, language: str | None
) -> dict[Node, Values]:
    """By predicate. A view's edges take the place of the triples that spell them out."""
    values: defaultdict[Node, set[Node]] = defaultdict(set)
    counted: Counter[Node] = Counter()
    for name, stored, restrictions in _readers(graph, view):
        found = _facts_in(stored, node, backward)
        if restrictions is not None and not isinstance(node, BNode):
            found = {verb: some for verb, some in found.items() if not _are_blank(some.fetched)}
            found |= _facts_in(restrictions, node, backward)
        for predicate, (fetched, total) in found.items():
            if predicate not in UNFOLDING and not (name == "wikidata" and _is_indirect(predicate)):
                values[predicate].update(fetched)
                counted[predicate] += total - len(fetched)
    order = partial(_order, label_languages(language))
    return {
        predicate: Values(sorted(values[predicate], key=order), len(values[predicate]) + counted[predicate])
        for predicate in sorted(values, key=spell)
    }


def neighbours(
    graph: GraphInRun,
    node: Node,
    predicate: Node,
    backward: bool,
    view: str,
    language: str | None,
    first: int,
) -> list[Node]:
    """The `first` values of one of the `facts`, in the same order."""
    values: set[Node] = set()
    for _, stored, restrictions in _readers(graph, view):
        found = [] if restrictions is None else _values(restrictions, node, predicate, backward, first)
        values.update(found or _values(stored, node, predicate, backward, first))
    return sorted(values, key=partial(_order, label_languages(language)))[:first]


def main_types(graph: GraphInRun, nodes: Sequence[Node]) -> dict[Node, Node]:
    """For each node that has types, the rarest; rather one that another of the nodes has too."""
    types: defaultdict[Node, set[Node]] = defaultdict(set)
    sizes: Counter[Node] = Counter()
    for name in graph.sources:
        reader = graph.only(name).reader()
        terms = reader.terms
        is_a = Predicates(frozenset(terms.encode(TYPING).tolist()))
        (edges,) = reader.hops([Frontier(distinct(terms.encode(nodes)), False, is_a)])
        edges = edges.take(terms.are_iris(edges.far))
        for node, kind in zip(terms.decode(edges.near), terms.decode(edges.far), strict=True):
            if kind not in _EMPTY_TYPES:
                types[node].add(kind)
        kinds = distinct(edges.far)
        for code, kind in zip(kinds.tolist(), terms.decode(kinds), strict=True):
            sizes[kind] += sum(reader.estimate(("node", typing, code)) for typing in is_a.ids)
    counts = Counter(kind for own in types.values() for kind in own)

    def rarity(kind: Node) -> tuple[int, int, str]:
        return sizes[kind] * (1 if counts[kind] > 1 else _UNSHARED), counts[kind], spell(kind)

    return {node: min(own, key=rarity) for node, own in types.items()}


def _readers(graph: GraphInRun, view: str) -> Iterator[tuple[str, Reader, Reader | None]]:
    """For each source: its view's name, its triples, and for an ontology its edges too."""
    for source in graph.sources.values():
        session = source.session(graph.run)
        name, stored = chosen_view(checked_view(view), source, session), session.default_graph()
        yield name, stored, view_of(stored, name, graph.run) if name == "owl" else None


def _facts_in(reader: Reader, node: Node, backward: bool) -> dict[Node, Values]:
    ids, decode = reader.terms.encode([node]), reader.terms.decode
    degrees = reader.degrees(ids, backward)
    many = degrees.edges > _MOST_FETCHED
    counts = zip(decode(degrees.predicate[many]), degrees.edges[many].tolist(), strict=True)
    found = {predicate: Values([], count) for predicate, count in counts}
    others = Predicates(frozenset(degrees.predicate[many].tolist()), negated=True)
    if UNCOUNTED in decode(degrees.predicate):
        # To pick the other edges out of so many, a server would have to read them all.
        hops = reader.hops_up_to(Frontier(ids, backward, ALL_PREDICATES), _FETCHED_OF_A_HUB).hops
        hops = hops.take(others.allow(hops.predicate))
        found[UNCOUNTED] = Values([_TOO_MANY], 1)
    else:
        (hops,) = reader.hops([Frontier(ids, backward, others)])
    values = defaultdict(list)
    for predicate, value in zip(decode(hops.predicate), decode(hops.far), strict=True):
        values[predicate].append(value)
    return found | {predicate: Values(some, len(some)) for predicate, some in values.items()}


def _values(reader: Reader, node: Node, predicate: Node, backward: bool, first: int) -> list[Node]:
    terms = reader.terms
    frontier = Frontier(
        terms.encode([node]), backward, Predicates(frozenset(terms.encode([predicate]).tolist()))
    )
    if isinstance(reader, RemoteNames):
        return terms.decode(reader.hops_up_to(frontier, _MOST_FETCHED).hops.far)
    ids = reader.hops([frontier])[0].far
    return terms.decode(ids[terms.spelling_order(ids)[: max(first, _MOST_FETCHED)]])


def _order(languages: Sequence[str], term: Node) -> tuple[bool, str]:
    """By spelling, with the texts in other languages last."""
    return isinstance(term, Literal) and (term.language or "") not in languages, spell(term)


def _are_blank(terms: Sequence[Node]) -> bool:
    return bool(terms) and all(isinstance(term, BNode) for term in terms)


def _is_indirect(predicate: Node) -> bool:
    """Whether it leads to or from one of Wikidata's statement nodes."""
    entity = property_entity(str(predicate))
    return entity is not None and direct_claim(entity) != predicate

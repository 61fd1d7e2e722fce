"""Looks for routes between two entities, as far out as it takes.

Routes of up to three edges may pass any node. Through hubs, longer ones are legion and tell next to nothing,
so they are looked for only where others are lacking.
"""

from collections.abc import Callable
from math import inf

from rdflib.namespace import OWL, RDF, RDFS
from rdflib.term import URIRef

from jedipy.model.arrays import Ids, Mask, among, distinct
from jedipy.model.errors import EndpointError, LimitExceeded
from jedipy.model.names import LABEL_PREDICATES, SYNONYM_PREDICATES
from jedipy.model.property_paths import Mode
from jedipy.relate.explain.context import GraphContext, distance, either_way
from jedipy.relate.naming import TYPING
from jedipy.relate.routes.degrees import CappedDegrees
from jedipy.relate.routes.options import RelateOptions
from jedipy.relate.routes.scoring import HUB
from jedipy.relate.routes.sparing import Sparing, TooCostly
from jedipy.relate.routes.steps import Candidate, StepGraph
from jedipy.relate.rows import union_of
from jedipy.search import PathSpec
from jedipy.search.between import triples_between
from jedipy.sources.protocol import NO_HOPS, Adjacency, Frontier, Predicates, all_hops

_ENOUGH = 10
"""It looks for at least so many, so that fewer routes are the first of the same ones."""
_THROUGH_HUBS, _USUAL_LENGTH = 3, 4
# The edges that one level may fetch from an endpoint, unless there is a `max_length`.
_FOR_MORE_ROUTES, _FOR_TWO_EDGES, _FOR_ANY_ROUTE = 500, 2_000, 20_000
_SPARED = "To spare the endpoint, some routes were not looked for. Give a maximum length to have them all."
# A reified statement mostly repeats a triple.
_LAST_RESORT = frozenset([*TYPING, RDF.subject, RDF.predicate, RDF.object])
# They lead nowhere, and a node is no hub for having names in many languages.
_NAMES = frozenset([*LABEL_PREDICATES, *SYNONYM_PREDICATES, RDFS.comment])


class Walk:
    """Which predicates are walked, and the degrees by them."""

    def __init__(self, context: GraphContext[RelateOptions], *, types: bool) -> None:
        merged: set[URIRef] = {OWL.sameAs} if len(context.readers) > 1 else set()
        self.context = context
        self.types = types
        self.ignored = context.unwalked | _NAMES | merged | (frozenset() if types else _LAST_RESORT)
        self.path = either_way(self.ignored)
        self.degrees = CappedDegrees(context, context.all_but(self.ignored))


class RouteFinder:
    def __init__(self, walk: Walk, ends: Ids) -> None:
        self.walk = walk
        self.ends = ends
        self.doubt: str | None = None
        """Why it did not look as far as it would have."""
        self.pools: dict[bool, list[Candidate]] = {}
        """The `size` cheapest routes of the furthest search that passed hubs, and of the one that did not."""
        self._context = context = walk.context
        self._wanted = max(context.options.top, _ENOUGH)
        self.size = 3 * self._wanted
        self._sparing = Sparing(context.graph, ends, walk.degrees)
        self._insistent = False
        self._whole = False
        self._typing = NO_HOPS

    @property
    def found(self) -> bool:
        return any(self.pools.values())

    def find(self) -> None:
        context, ends = self._context, distinct(self.ends)
        self.walk.degrees.of(ends)
        # That one entity is the type of the other is a direct edge like any other.
        is_a = context.terms.encode([predicate for predicate in TYPING if predicate not in context.unwalked])
        (types,) = context.graph.hops([Frontier(ends, False, Predicates(frozenset(is_a.tolist())))])
        self._typing = types.take(among(types.far, ends) & (types.near != types.far))
        if (most := context.options.max_length) is not None:
            self._look_within(most)
            return
        self._deepen()
        if self.doubt and not self.found:
            self.doubt, self._insistent = None, True
            self._deepen()
        if self.doubt == _SPARED and self._has_enough(hubs=True):
            self.doubt = None

    def _deepen(self) -> None:
        if not self._look_at_any(2):
            self._look(1, hubs=True)
        if not self._has_enough():
            self._look_at_any(_THROUGH_HUBS)
        if not self._has_enough():
            self._look(_USUAL_LENGTH, hubs=False)
        lengths = [len(route.nodes) - 1 for pool in self.pools.values() for route in pool]
        if (shortest := min(lengths) if lengths else self._distance()) is None:
            return
        if not lengths:
            self._look_at_any(shortest)
        if shortest >= _USUAL_LENGTH and not self._has_enough():
            self._look(shortest + 1, hubs=False)

    def _look_within(self, most: int) -> None:
        length = min(most, _THROUGH_HUBS)
        self._look(length, hubs=True)
        stride = 1
        while length < most:
            before, length = self._count(hubs=True), min(most, length + stride)
            if not self._look(length, hubs=False) or self._has_enough(hubs=True):
                return
            if self.walk.degrees.met_a_hub and (
                not self._look(length, hubs=True) or self._has_enough(hubs=True)
            ):
                return
            # One more edge may multiply the work. Where it brought no route, looking often would.
            stride = most if self._whole else 1 if self._count(hubs=True) > before else max(1, length // 3)

    def _count(self, *, hubs: bool) -> int:
        routes = (route for pool in self.pools.values() for route in pool)
        return len({route.nodes for route in routes if hubs or not route.passes_a_hub})

    def _has_enough(self, *, hubs: bool = False) -> bool:
        return self._count(hubs=hubs) >= self._wanted

    def _look_at_any(self, length: int) -> bool:
        return self._look(length, hubs=True) or self._look(length, hubs=False)

    def _look(self, length: int, *, hubs: bool) -> bool:
        """Find the routes of at most `length` edges. False if that cannot be done."""
        context = self._context
        graph, most = self._graph(length, hubs)
        admit = self._admit(most if graph is context.graph else inf)
        spec = PathSpec(self.walk.path, Mode.ACYCLIC, admit=admit, longest=length)
        try:
            start, end = self.ends.tolist()
            triples, self._whole = triples_between(graph, spec, start, end, context.run)
            triples = all_hops([triples, self._typing])
            nodes = union_of([triples.near, triples.far, self.ends])
            degrees = self._sparing.degrees(nodes)
        except TooCostly:
            self.doubt = self.doubt or _SPARED
            return False
        except (EndpointError, LimitExceeded) as error:
            if not self.found:
                raise
            self.doubt = f"The search for longer routes failed. {error}"
            return False
        barred = nodes[(degrees > most) & ~among(nodes, distinct(self.ends))]
        triples = triples.take(~among(triples.near, barred) & ~among(triples.far, barred))
        steps = StepGraph(triples, self.ends, length, nodes, degrees, context.terms)
        self.pools[hubs] = steps.cheapest(self.size, {}, context.run)
        return True

    def _distance(self) -> int | None:
        """Where it costs too much to pass the hubs, that of the routes without."""
        for hubs in (True, False):
            graph, most = self._graph(inf, hubs)
            try:
                length = distance(graph, self.walk.path, self.ends, self._admit(most), self._context.run)
            except TooCostly:
                self.doubt = _SPARED
                continue
            if hubs and length is None:
                self.doubt = None
            return length
        return None

    def _graph(self, length: float, hubs: bool) -> tuple[Adjacency, float]:
        """The graph for one search, and the most edges that an inner node may have."""
        options, degrees, sparing = self._context.options, self.walk.degrees, self._sparing
        sparing.most_edges = min(options.max_degree or inf, inf if hubs else HUB - 1)
        if degrees.on_endpoint and options.max_length is None:
            usual = _FOR_TWO_EDGES if length <= 2 else _FOR_MORE_ROUTES
            sparing.allowance = _FOR_ANY_ROUTE if self._insistent and not self.found else usual
        return self._context.graph if degrees.in_arrays else sparing, sparing.most_edges

    def _admit(self, most: float) -> Callable[[Ids], Mask]:
        def admit(nodes: Ids) -> Mask:
            admitted = self._context.are_resources(nodes) & ~among(nodes, self._context.avoided)
            if most < inf:
                admitted[admitted] = self._sparing.degrees(nodes[admitted]) <= most
            return admitted

        return admit


def find_routes(walks: tuple[Walk, Walk], ends: Ids) -> RouteFinder:
    """By the first of the `walks`; by the second, which takes types too, only if nothing else connects."""
    plain = RouteFinder(walks[0], ends)
    plain.find()
    if plain.found or walks[0].ignored == walks[1].ignored:
        return plain
    typed = RouteFinder(walks[1], ends)
    typed.find()
    typed.doubt = plain.doubt or typed.doubt
    return typed

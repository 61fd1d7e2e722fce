"""A first query for a graph: two entities a few edges apart, with several ways between them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from rdflib.namespace import RDFS
from rdflib.term import Node

from jedipy.info.links import best_of
from jedipy.model.arrays import Ids, among, distinct
from jedipy.model.names import local_name
from jedipy.model.run import Run
from jedipy.render.terms import written
from jedipy.sources.protocol import Hops, Terms
from jedipy.sources.views.choice import ViewName

DEPTH = 3

_PREDICATES = 3
_STARTS = 8
_ENOUGH_WAYS = 4
_MOST_LISTED = 6
_MOST_EDGES = 3_000_000


class Chain(NamedTuple):
    """Paths of up to `DEPTH` edges."""

    start: Node
    predicates: list[Node]
    end: Node | None
    """None where no edge leads on from another."""
    cost: Node | None


class _Route(NamedTuple):
    start: int
    end: int
    length: int
    predicates: Ids
    ways: int
    """The most nodes that its paths pass side by side."""
    degree: int
    """That of its lesser end."""


def suggest_chain(
    links: Hops, view: ViewName, costs: Mapping[Node, Ids], terms: Terms, run: Run
) -> Chain | None:
    """`links` are the edges that are worth walking, and `costs` have the predicates that each one covers."""
    cost = next((name for name in costs if among(links.predicate, costs[name]).any()), None)
    if cost is not None:
        links = links.take(among(links.predicate, costs[cost]))
    if not len(links.near):
        return None
    links = links.take(np.arange(min(len(links.near), _MOST_EDGES)))
    links = links.take(links.near.argsort(kind="stable"))
    routes = []
    for edges in [*_simpler_graphs(links, view, terms), links]:
        run.check()
        degrees = np.bincount(np.concatenate((edges.near, edges.far)))
        starts = _starts(edges, degrees, terms).tolist()
        found = [_best_route(edges, start, degrees) for start in starts]
        # An ontology's hierarchy alone would not show what the view is for.
        mixed = [route for route in found if view == "owl" and len(route.predicates) > 1]
        routes.append(max(mixed or found, key=_worth))
    best = max(routes, key=lambda route: _worth(route)[:2])
    if best.length == 1:
        best = routes[-1]
        best = best._replace(
            predicates=_commonest(links.predicate[links.near == best.start], _MOST_LISTED, terms)
        )
    start, end = terms.decode(np.array([best.start, best.end]))
    return Chain(start, terms.decode(best.predicates), end if best.length > 1 else None, cost)


def write_query(chain: Chain | None, view: ViewName, prefixes: Mapping[str, str]) -> str:
    if chain is None:
        return "SELECT * { ?subject ?predicate ?object } LIMIT 10"
    names = sorted(written(predicate, prefixes) for predicate in chain.predicates)
    listed = len(names) <= _MOST_LISTED or chain.cost is not None
    path = names[0] if len(names) == 1 else f"({'|'.join(names)})" if listed else "(!a)"
    verb = f"{path}{{1,{DEPTH}}}->" + f" OVER jedi:{view}" * (view != "plain")
    shown = "?path1"
    if chain.cost is not None:
        shown += f" {cost_variable(chain.cost)}"
        verb += f" COST {written(chain.cost, prefixes)} AS {cost_variable(chain.cost)}"
    start, end = written(chain.start, prefixes), "?end" if chain.end is None else written(chain.end, prefixes)
    return f"SELECT {shown} {{\n  {start}\n  {f'({verb})' if ' ' in verb else verb}\n  {end}\n}} DIVERSIFY 3"


def cost_variable(cost: Node) -> str:
    name = local_name(str(cost))
    return f"?{name}" if name.isascii() and name.isalpha() and name != "end" else "?cost"


def _simpler_graphs(links: Hops, view: ViewName, terms: Terms) -> list[Hops]:
    """One predicate makes the clearest query, so those that lead on most often are tried alone first.

    An ontology's relations lead on by way of its hierarchy.
    """
    onward = among(links.far << 32 | links.predicate, distinct(links.near << 32 | links.predicate))
    if view != "owl":
        return [
            links.take(links.predicate == code)
            for code in _commonest(links.predicate[onward], _PREDICATES, terms)
        ]
    hierarchy = links.predicate == terms.encode([RDFS.subClassOf])[0]
    return [
        links.take(hierarchy | (links.predicate == code))
        for code in _commonest(links.predicate[onward & ~hierarchy], _PREDICATES, terms)
    ]


def _commonest(predicates: Ids, limit: int, terms: Terms) -> Ids:
    return best_of(distinct(predicates), np.bincount(predicates), terms, limit)


def _worth(route: _Route) -> tuple[int, int, int, int]:
    return min(route.ways, 2), route.length, min(route.ways, _ENOUGH_WAYS), route.degree


def _starts(links: Hops, degrees: Ids, terms: Terms) -> Ids:
    """The best connected nodes, which people know, among those whose edges lead on."""
    leaving = np.bincount(links.near, minlength=len(degrees))
    onward = np.bincount(links.near, leaving[links.far] > 0, len(degrees)).astype(np.int64)
    score = np.minimum(onward, 2 * _ENOUGH_WAYS) * (degrees.max() + 1) + degrees
    return best_of(np.flatnonzero(leaving), score, terms, _STARTS)


def _best_route(links: Hops, start: int, degrees: Ids) -> _Route:
    """Breadth first, counting the nodes through which each one is reached."""
    seen = np.zeros(len(degrees), np.bool_)
    frontier = np.array([start])
    levels: list[Hops] = []
    seen[start] = True
    while len(levels) < DEPTH:
        firsts, stops = links.near.searchsorted(frontier), links.near.searchsorted(frontier, "right")
        counts = stops - firsts
        level = links.take((firsts - counts.cumsum() + counts).repeat(counts) + np.arange(counts.sum()))
        if not (fresh := ~seen[level.far]).any():
            break
        levels.append(level.take(fresh))
        frontier = distinct(levels[-1].far)
        seen[frontier] = True
    ways = np.bincount(distinct(levels[-1].far << 32 | levels[-1].near) >> 32)[frontier]
    end = int(frontier[np.lexsort((-degrees[frontier], -np.minimum(ways, _ENOUGH_WAYS)))[0]])
    nodes, used = np.array([end]), []
    for level in reversed(levels):
        used.append(level.take(np.isin(level.far, nodes)))
        nodes = distinct(used[-1].near)
    predicates = distinct(np.concatenate([level.predicate for level in used]))
    count = max(len(distinct(level.near)) for level in used)
    return _Route(start, end, len(levels), predicates, count, int(min(degrees[start], degrees[end])))

"""Pairs of entities whose relation is worth seeing: well known, alike, and linked by more than a hub."""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from jedipy.info.links import best_of
from jedipy.model.arrays import Ids, Mask, among, distinct
from jedipy.sources.protocol import Hops, Terms, all_hops

_CANDIDATES = 150
_HUB = 200
_FEW_SHARED = range(2, 7)
"""With fewer neighbours in common there is little to show, and with more all routes look the same."""
_MOSTLY_POINTED_AT = 4


def telling_pairs(links: Hops, terms: Terms, are_named: Callable[[Ids], Mask]) -> Iterator[tuple[int, int]]:
    """The best first, and no entity twice."""
    if not len(links.near):
        return
    both_ways = all_hops([links, links.flipped()])
    degrees = np.bincount(both_ways.near)
    known = best_of(np.flatnonzero(degrees), _renown(links, degrees), terms, _CANDIDATES)
    named = are_named(known)
    places = {node: place for place, node in enumerate([*known[named].tolist(), *known[~named].tolist()])}
    neighbours, predicates = ({node: set[int]() for node in places} for _ in range(2))
    for node, predicate, other in zip(*_lists(both_ways, known), strict=True):
        neighbours[node].add(other)
        predicates[node].add(predicate)
    hubs = set(np.flatnonzero(degrees >= _HUB).tolist())

    def order(pair: tuple[int, int]) -> tuple[bool, bool, bool, bool, int]:
        one, other = pair
        shared = len(neighbours[one] & neighbours[other] - hubs)
        alike = 2 * len(predicates[one] & predicates[other]) >= len(predicates[one] | predicates[other])
        adjacent = other in neighbours[one]
        return not shared, adjacent, shared not in _FEW_SHARED, not alike, places[one] + places[other]

    taken: set[int] = set()
    for one, other in sorted(combinations(places, 2), key=order):
        linked = other in neighbours[one] or not neighbours[one].isdisjoint(neighbours[other])
        if linked and taken.isdisjoint((one, other)):
            taken.update((one, other))
            yield one, other


def _renown(links: Hops, degrees: Ids) -> Ids:
    """Much is said of a well-known entity, in many ways. A country or a gender is only pointed at."""
    size = len(degrees)
    leaving = np.bincount(links.near, minlength=size)
    variety = np.bincount(distinct(links.near << 32 | links.predicate) >> 32, minlength=size)
    ordinary = (degrees < _HUB) & (degrees - leaving <= _MOSTLY_POINTED_AT * leaving)
    renown: Ids = ordinary * variety * np.minimum(degrees, 3 * (degrees - leaving + 1))
    return renown


def _lists(edges: Hops, nodes: Ids) -> list[list[int]]:
    return [column.tolist() for column in edges.take(among(edges.near, distinct(nodes)))]

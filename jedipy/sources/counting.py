"""Counts over edges that are held in arrays."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from jedipy.model.arrays import Ids, distinct, run_starts
from jedipy.model.run import Run
from jedipy.sources.protocol import (
    ALL_PREDICATES,
    Cooccurrences,
    Degrees,
    Frontier,
    Hops,
    Predicates,
    SomeHops,
    Terms,
    all_hops,
)

LOW_HALF = 0xFFFF_FFFF
"""Two ids share an int64 as `first << 32 | second`, which sorts as the pair does."""


class CountingReader(ABC):
    """The statistics of a `Reader` that has none stored, counted from its edges."""

    terms: Terms
    run: Run

    @abstractmethod
    def hops(self, frontiers: Sequence[Frontier]) -> list[Hops]: ...

    @abstractmethod
    def scan(self, predicates: Predicates) -> Hops: ...

    def nodes(self) -> Ids:
        return distinct(np.append(self._all_edges.near, self._all_edges.far))

    def degrees(self, nodes: Ids, backward: bool) -> Degrees:
        return count_degrees(self.hops([Frontier(nodes, backward, ALL_PREDICATES)])[0])

    def predicate_counts(self) -> dict[int, int]:
        predicates, counts = tally(self._all_edges.predicate)
        return dict(zip(predicates.tolist(), counts.tolist(), strict=True))

    def entity_count(self) -> int:
        return int(self.terms.are_iris(self.nodes()).sum())

    def cooccurrences(self) -> Cooccurrences:
        return count_cooccurrences(self._all_edges, self.run)

    @cached_property
    def _all_edges(self) -> Hops:
        return self.scan(ALL_PREDICATES)


def tally(values: Ids) -> tuple[Ids, Ids]:
    """The sorted distinct values, and how often each occurs."""
    ordered = np.sort(values)
    firsts = np.flatnonzero(run_starts(ordered))
    return ordered[firsts], np.diff(firsts, append=len(ordered))


def first_edges(blocks: Iterable[Hops], most: int) -> SomeHops:
    """The first `most` edges. No block is taken after it is known whether they are all."""
    taken, size = [], 0
    for block in blocks:
        taken.append(block)
        size += len(block.near)
        if size > most:
            break
    return SomeHops(Hops(*(column[:most] for column in all_hops(taken))), size <= most)


def cap_degrees(nodes: Ids, totals: Ids, cap: int, edges: Callable[[Ids, bool], Hops]) -> Ids:
    """`Reader.capped_degrees`, from the degrees over all predicates, and the wanted `edges` of some nodes."""
    hubs = totals >= cap
    near = np.concatenate([edges(nodes[~hubs], backward).near for backward in (False, True)])
    return np.where(hubs, cap, np.bincount(nodes.searchsorted(near), minlength=len(nodes)))


def count_degrees(edges: Hops) -> Degrees:
    keys, counts = tally(edges.near << 32 | edges.predicate)
    return Degrees(keys >> 32, keys & LOW_HALF, counts)


def count_cooccurrences(edges: Hops, run: Run) -> Cooccurrences:
    ends = edges.near << 32 | edges.far
    order = ends.argsort()
    ends, predicates = ends[order], edges.predicate[order]
    shared: Counter[int] = Counter()

    def add(first: Ids, second: Ids) -> None:
        keys, counts = tally(first << 32 | second)
        shared.update(dict(zip(keys.tolist(), counts.tolist(), strict=True)))

    add(predicates, predicates)
    # Edges with the same ends are now neighbours: pair each with the next, then the next but one, and so on.
    gap, rows = 1, np.flatnonzero(ends[1:] == ends[:-1])
    while len(rows):
        run.check()
        add(predicates[rows], predicates[rows + gap])
        add(predicates[rows + gap], predicates[rows])
        gap += 1
        rows = rows[rows + gap < len(ends)]
        rows = rows[ends[rows + gap] == ends[rows]]
    keys, counts = np.array(sorted(shared.items()), np.int64).reshape(-1, 2).T
    return Cooccurrences(keys >> 32, keys & LOW_HALF, counts)

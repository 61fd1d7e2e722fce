"""What every view can work out from its edges."""

from collections.abc import Iterator, Sequence

import numpy as np

from jedipy.model.arrays import Ids, Mask, among, distinct, order_by, run_starts
from jedipy.model.run import Run
from jedipy.sources.counting import CountingReader, cap_degrees, first_edges
from jedipy.sources.protocol import (
    ALL_PREDICATES,
    Frontier,
    Hops,
    NameMatch,
    Pattern,
    Predicates,
    Reader,
    SomeHops,
    Table,
    all_hops,
)

# A store of up to so many triples works a view out whole, once, in about a second at most.
_TRIPLES_WORTH_KEEPING = 3_000_000


class View(CountingReader):
    def __init__(self, stored: Reader, run: Run) -> None:
        self.stored = stored
        self.terms = stored.terms
        self.run = run

    def kept(self, name: str) -> Reader:
        """The same edges in arrays, where the source is a small store."""
        derive = getattr(self.stored, "with_edges", None)
        if derive is None or self.stored.estimate(("s", "p", "o")) > _TRIPLES_WORTH_KEEPING:
            return self
        reader: Reader = derive(name, lambda: self.scan(ALL_PREDICATES))
        return reader

    def cost(self, frontiers: Sequence[Frontier]) -> int:
        return sum(len(frontier.nodes) for frontier in frontiers)

    def has_nodes(self, ids: Ids) -> Mask:
        return among(ids, distinct(self._around(distinct(ids), ALL_PREDICATES).near))

    def hops_up_to(self, frontier: Frontier, most: int) -> SomeHops:
        return first_edges(self.hops([frontier]), most)

    def scan_up_to(self, predicates: Predicates, most: int) -> SomeHops:
        return first_edges([self.scan(predicates)], most)

    def capped_degrees(self, nodes: Ids, predicates: Predicates, cap: int) -> Ids:
        totals = self.stored.capped_degrees(nodes, ALL_PREDICATES, cap)
        return cap_degrees(
            nodes, totals, cap, lambda some, way: self.hops([Frontier(some, way, predicates)])[0]
        )

    def match(self, patterns: Sequence[Pattern], table: Table) -> Iterator[Table]:
        return self.stored.match(patterns, table)

    def estimate(self, pattern: Pattern) -> int:
        return self.stored.estimate(pattern)

    def find_names(
        self, text: str, limit: int, match: NameMatch = NameMatch.PART, language: str | None = None
    ) -> Ids:
        return self.stored.find_names(text, limit, match, language)

    def spelt_with(self, ids: Ids, *starts: str) -> Mask:
        """Mark the terms whose spelling has one of these starts."""
        some = distinct(ids)
        marks = np.array([spelling.startswith(starts) for spelling in self.terms.spell(some)], np.bool_)
        return among(ids, some[marks])

    def _around(self, nodes: Ids, predicates: Predicates) -> Hops:
        return all_hops(self.hops([Frontier(nodes, backward, predicates) for backward in (False, True)]))


def answer_to(frontier: Frontier, edges: Hops) -> Hops:
    """Those of some edges, as seen from the frontier's side, that it asks for; each once."""
    wanted = among(edges.near, frontier.nodes) & frontier.predicates.allow(edges.predicate)
    return without_repeats(
        edges.take(wanted if frontier.far is None else wanted & among(edges.far, frontier.far))
    )


def without_repeats(edges: Hops) -> Hops:
    edges = edges.take(order_by(*edges))
    return edges.take(run_starts(edges.near) | run_starts(edges.predicate) | run_starts(edges.far))

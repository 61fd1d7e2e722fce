"""Scoring every combination of listed paths, one from each column, without making any of them.

The size of a union is that of its two parts less what they share, and so is its overlap with a pick. An
inverted index gives what the first columns share with each path of the last.
"""

from itertools import product
from typing import Any

import cython

from jedipy.search.core.containers import Clock, Vector, counting_sort, identity, ints
from jedipy.search.core.pool import Pool
from jedipy.search.core.scoring import WORSE, Picks, rank
from jedipy.search.core.types import INFINITY, NONE, Int, Ints, Real


@cython.final
@cython.cclass
class Combinations:
    """A *tally* is a number of terms, and then how many of them each pick has."""

    _picks: Picks
    _clock: Clock
    _paths: Pool
    _holders: Ints
    _holder_offsets: Ints
    """For each term, the paths that hold it, in order."""
    _stride: Int
    _own: Ints
    _shared: Ints
    """A tally for each path: of all its terms, and of those that the first columns have too."""
    _outer: Ints
    _seen: Ints
    _turn: Int
    _found: Vector
    _best_score: Real
    _best_cost: Real
    _best_size: Int

    def __init__(self, paths: Pool, picks: Picks, clock: Clock) -> None:
        self._paths, self._picks, self._clock, self._found = paths, picks, clock, Vector()
        owners, self._holder_offsets = ints(paths.terms.size, 0), ints(picks.width + 1, 0)
        for path in range(len(paths)):
            for place in range(paths.term_starts.items[path], paths.term_starts.items[path + 1]):
                owners[place] = path
        self._holders = counting_sort(identity(len(owners)), paths.terms.array(), self._holder_offsets)
        for place in range(len(owners)):
            self._holders[place] = owners[self._holders[place]]

    def contenders(self, groups: list[list[Any]], until: Int) -> list[tuple[int, ...]] | None:
        """Some combinations, among them the best that are no picks yet. None if the clock gets to `until`.

        A group has a range of paths for each column. It is quickest with the longest range last.
        """
        self._best_score, self._best_cost, self._best_size = -INFINITY, 0, 0
        self._stride = self._picks.sizes.size + 1
        self._own, self._seen = ints(len(self._paths) * self._stride, 0), ints(self._picks.width, NONE)
        self._shared, self._turn = ints(len(self._own), 0), 0
        for path in range(len(self._paths)):
            for place in range(self._paths.term_starts.items[path], self._paths.term_starts.items[path + 1]):
                self._count(self._paths.terms.items[place], self._own, path)
        self._clock.tick(self._paths.terms.size + len(self._own))
        found = []
        for group in groups:
            first: Int = group[len(group) - 1].start
            stop: Int = group[len(group) - 1].stop
            for outer in product(*group[: len(group) - 1]):
                if self._clock.steps > until:
                    return None
                cost: Real = 0
                self._turn, self._outer, self._found.size = self._turn + 1, ints(self._stride, 0), 0
                for path in outer:
                    cost += self._paths.cost[path]
                    self._hold(path, first, stop)
                self._score_all(first, stop, cost)
                found += [(*outer, self._found.items[place]) for place in range(self._found.size)]
                self._clock.tick(50 + 200 * self._found.size)
        return found

    @cython.cfunc
    def _count(self, term: Int, tallies: Ints, row: Int) -> None:
        tallies[row * self._stride] += 1
        member = self._picks.first_member[term]
        while member != NONE:
            tallies[row * self._stride + 1 + self._picks.member_pick.items[member]] += 1
            member = self._picks.next_member.items[member]

    @cython.cfunc
    def _hold(self, path: Int, first: Int, stop: Int) -> None:
        for place in range(self._paths.term_starts.items[path], self._paths.term_starts.items[path + 1]):
            term = self._paths.terms.items[place]
            if self._seen[term] == self._turn:
                continue
            self._seen[term] = self._turn
            self._count(term, self._outer, 0)
            low, high = self._bisect(term, first), self._bisect(term, stop)
            self._share(low, high, 0)
            member = self._picks.first_member[term]
            while member != NONE:
                self._share(low, high, 1 + self._picks.member_pick.items[member])
                member = self._picks.next_member.items[member]

    @cython.cfunc
    def _bisect(self, term: Int, path: Int) -> Int:
        low, high = self._holder_offsets[term], self._holder_offsets[term + 1]
        while low < high:
            middle = (low + high) >> 1
            if self._holders[middle] < path:
                low = middle + 1
            else:
                high = middle
        return low

    @cython.cfunc
    def _share(self, low: Int, high: Int, entry: Int) -> None:
        for place in range(low, high):
            self._shared[self._holders[place] * self._stride + entry] += 1
        self._clock.tick(4 + ((high - low) >> 3))

    @cython.cfunc
    def _score_all(self, first: Int, stop: Int, outer_cost: Real) -> None:
        for path in range(first, stop):
            row = path * self._stride
            size: Int = self._outer[0] + self._own[row] - self._shared[row]
            cost, closeness = outer_cost + self._paths.cost[path], 0.0
            self._shared[row] = 0
            for entry in range(1, self._stride):
                overlap: Int = self._outer[entry] + self._own[row + entry] - self._shared[row + entry]
                closeness = max(closeness, self._picks.jaccard(entry - 1, size, overlap))
                self._shared[row + entry] = 0
            score = self._picks.score(size, cost, closeness)
            if rank(score, cost, size, self._best_score, self._best_cost, self._best_size) != WORSE:
                self._found.push(path)
                # With the very terms of a pick it may be that pick, and then sets no bar.
                if closeness < 1:
                    self._best_score, self._best_cost, self._best_size = score, cost, size
        self._clock.tick((stop - first) * self._stride)

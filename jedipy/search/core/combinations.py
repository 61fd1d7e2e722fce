"""Scoring every combination of listed paths, one from each column, without making any of them.

The size of a union is that of its two parts less what they share, and so is its overlap with a pick. An
inverted index gives what the other columns share with each path of the last.
"""

from itertools import product
from typing import Any

import cython

from jedipy.search.core.containers import Clock, Vector, counting_sort, identity, ints, reals
from jedipy.search.core.pool import Pool
from jedipy.search.core.scoring import WORSE, Picks, rank
from jedipy.search.core.types import INFINITY, NONE, Int, Ints, Real, Reals


@cython.final
@cython.cclass
class Combinations:
    """A *tally* is two numbers side by side: of some terms, and of those among them that one pick has."""

    _picks: Picks
    _clock: Clock
    _paths: Pool
    _groups: list[list[Any]]
    _holders: Ints
    _holder_offsets: Ints
    """For each term, the paths that hold it, in order."""
    _closeness: Reals
    """Of each combination, to the picks that it has met."""
    _met: Int
    _met_among: Vector
    _in_pick: Ints
    _own: Ints
    _shared: Ints
    """A tally for each path: of all its terms, and of those that the other columns have too."""
    _seen: Ints
    _size: Int
    _overlap: Int
    _found: Vector
    _best_score: Real
    _best_cost: Real
    _best_size: Int

    def __init__(self, paths: Pool, groups: list[list[Any]], count: Int, picks: Picks, clock: Clock) -> None:
        """A group has a range of paths for each column, the longest last. They make `count` combinations."""
        self._paths, self._groups, self._picks, self._clock = paths, groups, picks, clock
        self._closeness, self._found, self._met_among = reals(count, 0), Vector(), Vector()
        owners, self._holder_offsets = ints(paths.terms.size, 0), ints(picks.width + 1, 0)
        for path in range(len(paths)):
            for place in range(paths.term_starts.items[path], paths.term_starts.items[path + 1]):
                owners[place] = path
        self._holders = counting_sort(identity(len(owners)), paths.terms.array(), self._holder_offsets)
        for place in range(len(owners)):
            self._holders[place] = owners[self._holders[place]]

    def contenders(self, until: Int) -> list[tuple[int, ...]] | None:
        """Some combinations, among them the best that are no picks yet. None if the clock gets to `until`."""
        if self._met_among is not self._picks.sizes:
            # The picks have been cleared.
            self._met, self._met_among = 0, self._picks.sizes
            self._closeness = reals(len(self._closeness), 0)
        last = self._picks.sizes.size - 1
        for pick in range(self._met, last):
            if self._scan(pick, until) is None:
                return None
        self._met = last + 1
        return self._scan(last, until)

    @cython.cfunc
    def _scan(self, pick: Int, until: Int) -> list[tuple[int, ...]] | None:
        self._tally(pick)
        self._best_score, self._best_cost, self._best_size = -INFINITY, 0, 0
        found: list[tuple[int, ...]] = []
        done: Int = 0
        for group in self._groups:
            first: Int = group[len(group) - 1].start
            stop: Int = group[len(group) - 1].stop
            for others in product(*group[: len(group) - 1]) if first < stop else ():
                if self._clock.steps > until:
                    return None
                cost: Real = 0
                self._size = self._overlap = self._found.size = 0
                for path in others:
                    cost += self._paths.cost[path]
                    self._hold(path, first, stop, done)
                self._score_all(pick, first, stop, cost, done)
                done += stop - first
                if pick == self._picks.sizes.size - 1:
                    found += [(*others, self._found.items[place]) for place in range(self._found.size)]
                    self._clock.tick(200 * self._found.size)
        return found

    @cython.cfunc
    def _tally(self, pick: Int) -> None:
        width, paths = self._picks.width, self._paths
        self._in_pick, self._seen = ints(width, 0), ints(width, NONE)
        for term in range(width if pick >= 0 else 0):
            self._in_pick[term] = (self._picks.members[(pick >> 6) * width + term] >> (pick & 63)) & 1
        self._own, self._shared = ints(2 * len(paths), 0), ints(2 * len(paths), 0)
        for path in range(len(paths)):
            for place in range(paths.term_starts.items[path], paths.term_starts.items[path + 1]):
                self._own[2 * path] += 1
                self._own[2 * path + 1] += self._in_pick[paths.terms.items[place]]
        self._clock.tick((width + paths.terms.size) >> 4)

    @cython.cfunc
    def _hold(self, path: Int, first: Int, stop: Int, turn: Int) -> None:
        for place in range(self._paths.term_starts.items[path], self._paths.term_starts.items[path + 1]):
            term = self._paths.terms.items[place]
            if self._seen[term] == turn:
                continue
            self._seen[term], in_pick = turn, self._in_pick[term]
            self._size += 1
            self._overlap += in_pick
            low, high = self._bisect(term, first), self._bisect(term, stop)
            for holder in range(low, high):
                self._shared[2 * self._holders[holder]] += 1
                self._shared[2 * self._holders[holder] + 1] += in_pick
            self._clock.tick(2 + ((high - low) >> 5))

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
    def _score_all(self, pick: Int, first: Int, stop: Int, others_cost: Real, done: Int) -> None:
        for path in range(first, stop):
            size: Int = self._size + self._own[2 * path] - self._shared[2 * path]
            overlap: Int = self._overlap + self._own[2 * path + 1] - self._shared[2 * path + 1]
            self._shared[2 * path] = self._shared[2 * path + 1] = 0
            cost, closeness = others_cost + self._paths.cost[path], self._closeness[done + path - first]
            if overlap:
                closeness = max(closeness, self._picks.jaccard(pick, size, overlap))
                self._closeness[done + path - first] = closeness
            score = self._picks.score(size, cost, closeness)
            if rank(score, cost, size, self._best_score, self._best_cost, self._best_size) != WORSE:
                self._found.push(path)
                # With the very terms of a pick it may be that pick, and then sets no bar.
                if closeness < 1:
                    self._best_score, self._best_cost, self._best_size = score, cost, size
        self._clock.tick(20 + ((stop - first) >> 1))

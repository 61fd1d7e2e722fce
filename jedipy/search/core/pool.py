"""Listed candidates, and the best of them."""

from collections.abc import Callable
from typing import Any

import cython

from jedipy.search.core.containers import Clock, Vector, ints, more_reals, reals
from jedipy.search.core.enumeration import FOUND, PAUSED, Enumerator
from jedipy.search.core.prefix import BREAK, Prefix
from jedipy.search.core.scoring import BETTER, SAME, TIE, Candidate, Picks, rank
from jedipy.search.core.types import HEAVY, INFINITY, NONE, Bool, Int, Ints, Real, Reals


@cython.final
@cython.cclass
class Pool:
    """Scores only fall as picks are added, so a candidate meets new picks only while it could win."""

    _picks: Picks
    _clock: Clock
    _similarity: Callable[[tuple[int, ...], int], float] | None
    _is_users: Bool
    _words: Vector
    _word_starts: Vector
    _costs: Reals
    terms: Vector
    term_starts: Vector
    _compared: Vector
    """How many picks each has met; NONE once it is out."""
    cost: Reals
    _closeness: Reals
    _seen: Ints

    def __init__(self, picks: Picks, clock: Clock, similarity: Any = None) -> None:
        """`similarity` gives the closeness of some words to the picks from a number on."""
        self._picks = picks
        self._clock = clock
        self._similarity = similarity
        self._is_users = similarity is not None
        self._words, self._word_starts, self.terms = Vector(), Vector(), Vector()
        self.term_starts, self._compared, self._seen = Vector(), Vector(), ints(picks.width, NONE)
        self._costs, self.cost, self._closeness = reals(16, 0), reals(16, 0), reals(16, 0)
        self._word_starts.push(0)
        self.term_starts.push(0)

    def __len__(self) -> int:
        return self._compared.size

    def add(self, words: tuple[int, ...], costs: tuple[float, ...]) -> None:
        for place in range(0, len(words), 2):
            self._add_step(
                words[place - 1] if place else BREAK, words[place], costs[place >> 1] if costs else 0
            )
        self._end_candidate()

    def add_paths(self, paths: Enumerator, steps: Int) -> bool:
        """List for about so many steps. False once the pass is over."""
        until = self._clock.steps + steps
        if steps < 10 * HEAVY:
            return self._add_paths(paths, until) == PAUSED
        with cython.nogil:
            outcome = self._add_paths(paths, until)
        return outcome == PAUSED

    def forget_picks(self) -> None:
        for index in range(len(self)):
            self._compared.items[index], self._closeness[index] = 0, 0

    def drop(self, index: Int) -> None:
        self._compared.items[index] = NONE

    def best(self) -> int | None:
        if self._compared.size < HEAVY // 8 or self._is_users:
            index = self._best()
        else:
            with cython.nogil:
                index = self._best()
        return None if index == NONE else index

    def remaining(self) -> list[int]:
        return [index for index in range(len(self)) if self._compared.items[index] != NONE]

    def candidate(self, index: Int) -> Candidate:
        first, stop = self._word_starts.items[index], self._word_starts.items[index + 1]
        words = tuple([self._words.items[place] for place in range(first + 1, stop)])
        costs = tuple([self._costs[place] for place in range(first >> 1, (stop >> 1) * self._picks.weighted)])
        return Candidate(self._score(index, -INFINITY), self.cost[index], self._size(index), words, costs)

    @cython.cfunc
    @cython.nogil
    def _add_paths(self, paths: Enumerator, until: Int) -> Int:
        while True:
            outcome = paths.step(until)
            if outcome != FOUND:
                return outcome
            self._add_prefix(paths.prefix)

    @cython.cfunc
    @cython.nogil
    def _add_prefix(self, prefix: Prefix) -> None:
        for place in range(prefix.size):
            self._add_step(prefix.label[place], prefix.node[place], prefix.cost[place])
        self._end_candidate()

    @cython.cfunc
    @cython.nogil
    def _add_step(self, label: Int, node: Int, cost: Real) -> None:
        if self._picks.weighted:
            if self._words.size >> 1 == len(self._costs):
                self._grow(True)
            self._costs[self._words.size >> 1] = cost
            self.cost[self._compared.size] += abs(cost)
        self._words.push(label)
        self._words.push(node)
        self._add_term(label if label < self._picks.width else label - self._picks.width)
        self._add_term(node)

    @cython.cfunc
    @cython.nogil
    def _add_term(self, term: Int) -> None:
        if term != BREAK and term != self._picks.blank and self._seen[term] != self._compared.size:
            self._seen[term] = self._compared.size
            self.terms.push(term)

    @cython.cfunc
    @cython.nogil
    def _end_candidate(self) -> None:
        # A word counts for its memory, and for the comparisons that it will take.
        self._clock.tick(4 * (self._words.size - self._word_starts.items[self._compared.size]))
        self._word_starts.push(self._words.size)
        self.term_starts.push(self.terms.size)
        self._compared.push(0)
        if self._compared.size == len(self.cost):
            self._grow(False)

    @cython.cfunc
    @cython.with_gil
    def _grow(self, of_edges: Bool) -> None:
        if of_edges:
            self._costs = more_reals(self._costs, 2 * len(self._costs))
        else:
            self.cost = more_reals(self.cost, 2 * len(self.cost))
            self._closeness = more_reals(self._closeness, len(self.cost))

    @cython.cfunc
    @cython.nogil
    def _size(self, index: Int) -> Int:
        return self.term_starts.items[index + 1] - self.term_starts.items[index]

    @cython.cfunc
    @cython.nogil
    def _best(self) -> Int:
        best: Int = NONE
        top = -INFINITY
        for index in range(self._compared.size):
            if self._compared.items[index] == NONE:
                continue
            score = self._score(index, top - TIE)
            order = BETTER
            if best != NONE:
                order = rank(
                    score, self.cost[index], self._size(index), top, self.cost[best], self._size(best)
                )
            if order == BETTER or (order == SAME and self._is_spelt_before(index, best)):
                best, top = index, score
        return best

    @cython.cfunc
    @cython.nogil
    def _score(self, index: Int, floor: Real) -> Real:
        """The score, or anything below `floor` if it is."""
        size = self._size(index)
        score = self._picks.score(size, self.cost[index], self._closeness[index])
        while score >= floor and self._picks.weight and self._compared.items[index] < self._picks.sizes.size:
            pick = self._compared.items[index]
            self._compared.items[index] = self._picks.sizes.size if self._is_users else pick + 1
            closeness = self._ask(index, pick) if self._is_users else self._jaccard(index, pick)
            if closeness > self._closeness[index]:
                self._closeness[index] = closeness
                score = self._picks.score(size, self.cost[index], closeness)
        return score

    @cython.cfunc
    @cython.nogil
    def _jaccard(self, index: Int, pick: Int) -> Real:
        row = (pick >> 6) * self._picks.width
        overlap: Int = 0
        for place in range(self.term_starts.items[index], self.term_starts.items[index + 1]):
            overlap += (self._picks.members[row + self.terms.items[place]] >> (pick & 63)) & 1
        self._clock.tick(1)
        return self._picks.jaccard(pick, self._size(index), overlap)

    @cython.cfunc
    @cython.with_gil
    def _ask(self, index: Int, since: Int) -> Real:
        assert self._similarity is not None
        first, stop = self.term_starts.items[index], self.term_starts.items[index + 1]
        return self._similarity(tuple([self.terms.items[place] for place in range(first, stop)]), since)

    @cython.cfunc
    @cython.nogil
    def _is_spelt_before(self, index: Int, other: Int) -> Bool:
        one, two = self._word_starts.items[index], self._word_starts.items[other]
        length = self._word_starts.items[index + 1] - one
        other_length = self._word_starts.items[other + 1] - two
        for place in range(min(length, other_length)):
            if self._words.items[one + place] != self._words.items[two + place]:
                return self._words.items[one + place] < self._words.items[two + place]
        return length < other_length

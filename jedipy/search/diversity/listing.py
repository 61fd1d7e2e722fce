"""Listing candidates into the pool: a window of lengths at a time, or just the best of a product."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from math import inf, prod

from jedipy.search.core.combinations import Combinations
from jedipy.search.core.counting import nodes_in_all_walks
from jedipy.search.core.enumeration import Enumerator
from jedipy.search.core.pool import Pool
from jedipy.search.core.scoring import Picks
from jedipy.search.diversity.space import Space
from jedipy.search.listing import enumerator

_Coded = tuple[tuple[int, ...], tuple[float, ...]]
"""A path's words and costs."""

_BREAK = -1
# What the work of Python counts for, in steps of the clock.
_FOR_A_PATH, _FOR_A_WORD = 200, 10
_MOST_NODES, _MOST_COMBINATIONS = 4_000_000, 10_000_000


class Listing:
    """Every candidate whose paths all have fewer than `horizon` edges is in the pool."""

    def __init__(self, space: Space, pool: Pool) -> None:
        self.horizon = 0
        self.complete = False
        self._space, self._pool, self._clock = space, pool, space.clock
        self._span, self._longest, self._cut = 1.0, -1.0, inf
        self._next = 0
        self._paths: Enumerator | None = None
        self._found: list[list[_Coded]] = [[] for _ in space.modes]
        self._earlier = [0] * len(space.modes)
        self._wasteful = False

    def advance(self, steps: int) -> bool:
        """Finish the window of lengths, unless that takes more steps than these. A later call goes on."""
        space, until = self._space, self._clock.steps + steps
        while self._next < len(space.modes):
            if self._paths is None:
                self._paths = enumerator(
                    space.graph, space.modes[self._next], roots=space.roots_of(self._next)
                )
                self._paths.restart(self.horizon, self._longest)
            if space.columns == 1:
                if self._pool.add_paths(self._paths, until - self._clock.steps):
                    return False
            elif self._paths.collect(self._found[self._next], until, _FOR_A_PATH):
                return False
            self._cut, self._wasteful = (
                min(self._cut, self._paths.cut_edges),
                self._wasteful or self._paths.was_wasteful(),
            )
            self._next, self._paths = self._next + 1, None
        if space.columns > 1 and not self._combine(until):
            return False
        self.complete = self._cut == inf
        if not self.complete:
            self._span = 2 * self._span if self._wasteful or self._cut > 16 or self._span == inf else 1
            self.horizon, self._longest = int(self._cut), self._cut + self._span - 1
        self._next, self._cut, self._wasteful = 0, inf, False
        return True

    def take_all_lengths(self) -> None:
        """From the next window on."""
        self._span = inf
        if self._paths is None and not self._next:
            self._longest = inf

    def add_some(self, count: int) -> bool:
        """Add `count` candidates, however long, for when all else finds none. False if there are fewer."""
        found: dict[_Coded, None] = {}
        for group in _groups(self._space):
            choices = [
                list(islice(iter(_all_paths(self._space, subset).take, None), count)) for subset in group
            ]
            found |= dict.fromkeys(map(_joined, islice(product(*choices), count)))
            if len(found) >= count:
                break
        for words, costs in found:
            self._pool.add(words, costs)
        return len(found) >= count

    def _combine(self, until: int) -> bool:
        """Add the candidates with a path of this window. The first such path's column makes each, once."""
        boxes = [
            [
                range(
                    self._earlier[subset] * (column == new),
                    self._earlier[subset] if column < new else len(self._found[subset]),
                )
                for column, subset in enumerate(group)
            ]
            for group in _groups(self._space)
            for new in range(len(group))
            if len(self._found[group[new]]) > self._earlier[group[new]]
        ]
        groups = [
            group
            for group in _groups(self._space)
            for subset in group
            if len(self._found[subset]) > self._earlier[subset]
        ]
        steps = (
            sum(prod(map(len, box)) for box in boxes)
            * self._space.columns
            * (_FOR_A_PATH + _FOR_A_WORD * self.horizon)
        )
        if self._clock.steps + steps > until:
            return False
        for group, box in zip(groups, boxes, strict=True):
            for paths in product(
                *[
                    self._found[subset][span.start : span.stop]
                    for subset, span in zip(group, box, strict=True)
                ]
            ):
                self._clock.spend(self._space.columns * _FOR_A_PATH)
                self._pool.add(*_joined(paths))
        self._earlier = list(map(len, self._found))
        return True


class Product:
    """The paths of each column, for when their combinations are too many to hold but not to score."""

    def __init__(self, space: Space, picks: Picks, pool: Pool) -> None:
        self._space, self._picks, self._pool = space, picks, pool
        self._paths = Pool(picks, space.clock)
        self._columns: list[int] = []
        self._combinations: Combinations | None = None
        self.given_up = nodes_in_all_walks(space.graph) > _MOST_NODES

    @property
    def is_listed(self) -> bool:
        return self._combinations is not None

    def add_best(self, steps: int) -> bool:
        """Put the best candidate into the pool, unless that takes more steps than these."""
        until = self._space.clock.steps + steps
        combinations = self._combinations or self._list(until)
        contenders = None if combinations is None else combinations.contenders(until)
        self.given_up, self._combinations = contenders is None, combinations
        for numbers in contenders or ():
            paths = map(self._paths.candidate, sorted(numbers, key=self._columns.__getitem__))
            self._pool.add(*_joined([(path.words, path.costs) for path in paths]))
        return not self.given_up

    def _list(self, until: int) -> Combinations | None:
        space, ranges = self._space, []
        columns = {subset: stage % space.columns for stage, subset in enumerate(space.stages)}
        for subset in range(len(space.modes)):
            first = len(self._paths)
            if self._paths.add_paths(_all_paths(space, subset), until - space.clock.steps):
                return None
            ranges.append(range(first, len(self._paths)))
            self._columns += [columns.get(subset, 0)] * len(ranges[-1])
        groups = [sorted([ranges[subset] for subset in group], key=len) for group in _groups(space)]
        if (count := sum(prod(map(len, group)) for group in groups)) > _MOST_COMBINATIONS:
            return None
        return Combinations(self._paths, groups, count, self._picks, space.clock)


def _all_paths(space: Space, subset: int) -> Enumerator:
    paths = enumerator(space.graph, space.modes[subset], roots=space.roots_of(subset))
    paths.restart(0, inf)
    return paths


def _groups(space: Space) -> Iterator[tuple[int, ...]]:
    return zip(*[iter(space.stages)] * space.columns, strict=True)


def _joined(paths: Sequence[_Coded]) -> _Coded:
    words = tuple([word for own, _ in paths for word in (_BREAK, *own)])
    return words[1:], tuple([cost for _, costs in paths for cost in costs])

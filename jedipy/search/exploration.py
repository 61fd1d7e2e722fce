"""Drives the core's searches a level at a time, and many of them in step, so that a level is one request.

A *task* is a generator that runs one search. It yields what it needs, which is edges or the verdicts of
`admit` on some nodes, and returns what it found. On a store's own arrays it needs nothing.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from math import inf
from typing import Any, TypeVar

from jedipy.model.annotations import UNFOLDING
from jedipy.model.arrays import Ids, distinct, joined
from jedipy.model.property_paths import Mode, RepeatedPath, is_one_edge
from jedipy.model.run import Run
from jedipy.search.automaton import START, compile_path
from jedipy.search.core.containers import Clock
from jedipy.search.core.product_graph import ProductGraph
from jedipy.search.core.product_search import ProductSearch
from jedipy.search.core.trimming import Trimming
from jedipy.search.feeding import Feed
from jedipy.search.request import PathSpec
from jedipy.sources.protocol import Frontier, Hops, Predicates

T = TypeVar("T")
Task = Generator[list[Frontier] | Ids, Any, T]
Nodes = Sequence[int] | None

_TASKS_IN_STEP = 1024
_ARCS_IN_STEP = 4_000_000
_EDGES_FOR_A_SEMI_JOIN = 100
_LARGEST_KEPT = 1 << 19
_idle: list[ProductSearch] = []


class Explorer:
    def __init__(self, feed: Feed, spec: PathSpec, run: Run, *, shortest_first: bool) -> None:
        """A search that is `shortest_first` can keep the n of `{m,n}` as a bound, and spare n states."""
        path, most = spec.path, inf
        if shortest_first and isinstance(path, RepeatedPath) and path.most and is_one_edge(path.inner):
            most = path.most
            path = RepeatedPath(path.inner, path.least, None)
        self.feed, self.spec, self.run, self.clock = feed, spec, run, Clock(run)
        self.automaton = automaton = compile_path(path, run.limits)
        most = most if automaton.longest is None else min(most, automaton.longest)
        self.longest = min(most, spec.longest)
        self.is_cut = False
        """Whether `spec.longest` may have left out a path."""
        self._is_bounded = spec.longest < most
        self._shortest_first = shortest_first
        self._ids = [feed.terms.encode(symbol.predicates).tolist() for symbol in automaton.symbols]
        self._ranges = [
            _intervals([code for code in ids if code <= feed.top_predicate], symbol.negated)
            for ids, symbol in zip(self._ids, automaton.symbols, strict=True)
        ]
        self._nodes = self._edges = 0
        self._way = ""

    def perform(self, tasks: Iterable[Callable[[ProductSearch], Task[T]]]) -> Iterator[T]:
        """What each task returns, lazily and in order."""
        if self.feed.local is not None and not self.feed.gated:
            search = self._borrow()
            for task in tasks:
                try:
                    next(task(search))
                except StopIteration as end:
                    self._count(search)
                    yield end.value
            _give_back(search)
            return
        tasks = iter(tasks)
        while batch := list(islice(tasks, _TASKS_IN_STEP)):
            yield from self._in_step(batch)

    def start(self, search: ProductSearch, starts: Nodes, ends: Nodes, by_cost: bool = False) -> Task[None]:
        search.start(
            starts,
            ends,
            self.spec.mode in (Mode.SIMPLE, Mode.ACYCLIC),
            by_cost,
            self._shortest_first or by_cost,
        )
        self._way = (
            "backwards from the end"
            if starts is None
            else "forwards from the start"
            if ends is None
            else "from both ends"
        )
        if self.feed.gated:
            yield from self._test_nodes(search)

    def advance(self, search: ProductSearch, side: int, join: bool = False) -> Task[None]:
        if self.feed.local is None:
            search.read_from(*(yield self._frontiers(search, side, join)))
        search.advance(side, join)
        if self.feed.gated and not join:
            yield from self._test_nodes(search)

    def spread(self, search: ProductSearch, side: int, allowance: float = inf) -> Task[bool]:
        """Search from one side as far as it goes. False if that reads more edges than the `allowance`."""
        while search.radius(side) < inf and search.depth(side) < self.longest:
            if search.work(side) > allowance:
                return False
            yield from self.advance(search, side)
        self.is_cut |= self._is_bounded and search.radius(side) < inf
        return True

    def meet(self, search: ProductSearch, horizon: float = inf) -> Task[bool]:
        """Record the walks of up to `horizon` edges, always from the cheaper side. True if that is all."""
        horizon = min(horizon, self.longest)
        while search.radius(0) < inf and search.radius(1) < inf:
            # The last gap is a join of the two sides, which spares recording the edges of a hub.
            gap = horizon - search.depth(0) - search.depth(1)
            # Without a bound one side must run dry, so neither may get far ahead of the other.
            side = self._cheaper_side(search, horizon == inf, gap <= 1 and horizon == self.longest)
            if gap == 2 and horizon == self.longest and self.feed.local is not None:
                side = search.semi_join(side, _EDGES_FOR_A_SEMI_JOIN)
            yield from self.advance(search, side, gap <= 1)
            if gap <= 1:
                self.is_cut |= self._is_bounded and horizon == self.longest
                return horizon == self.longest
        return True

    def settle(self, search: ProductSearch, ceiling: float) -> Task[None]:
        """Record the cheapest walks, and all that cost up to `ceiling`."""
        while (side := search.settle(ceiling, self.feed.local is not None and not self.feed.gated)) >= 0:
            yield from self.advance(search, side)

    def whole(self, search: ProductSearch, starts: Nodes, ends: Nodes) -> Task[ProductGraph]:
        """All matching walks between any of `starts` and any of `ends`."""
        if starts is None and ends is None:
            yield from self._from_everywhere(search)
        else:
            yield from self.start(search, starts, ends)
            yield from self.spread(search, starts is None) if None in (starts, ends) else self.meet(search)
        return self.trimmed(search)

    def trimmed(self, search: ProductSearch, ceiling: float = inf) -> ProductGraph:
        trimming = Trimming(search, ceiling)
        if self.feed.weighted and (triple := trimming.edge_without_cost()) is not None:
            raise self.spec.refusal(*triple)
        graph = trimming.graph(self.feed.terms)
        if self._is_bounded and not self.is_cut:
            # Only a WALK can take an arc twice, and one that is bounded anyway has an acyclic graph.
            self.is_cut = min(graph.longest() if ceiling == inf else inf, search.arcs) > self.longest
        return graph

    def first_nodes(self, scans: dict[Predicates, Hops]) -> list[int]:
        """The nodes where a match can start. The `scans` that tell them are kept."""
        graph = self.feed.graph
        starts = [graph.nodes()] if self.automaton.accepting[START] else []
        for symbol, _ in self.automaton.leaving[START]:
            if (predicates := self._predicates(symbol)) not in scans:
                scans[predicates] = graph.scan(predicates)
            starts.append(
                scans[predicates].far if self.automaton.symbols[symbol].backward else scans[predicates].near
            )
        return list(distinct(joined(starts)).tolist())

    def tell(self) -> None:
        """Put the work so far into the run's counts, and the first time into its plan."""
        counts = self.run.counts
        if self._way and self._nodes:
            self.run.note(
                partial("  search {}: {:,} nodes, {:,} edges".format, self._way, self._nodes, self._edges)
            )
        counts["nodes"] += self._nodes
        counts["edges"] += self._edges
        self._nodes = self._edges = 0

    def _from_everywhere(self, search: ProductSearch) -> Task[None]:
        scans: dict[Predicates, Hops] = {}
        yield from self.start(search, self.first_nodes(scans), None)
        self._way = "forwards from every node"
        if self.feed.local is None:
            scanned = self.feed.both_ways(list(scans.values()))
            search.read_from(*scanned)
            if all(self._predicates(symbol) in scans for symbol in range(len(self._ids))):
                self.feed.local = scanned
            elif self.longest:
                search.advance(0, False)
                yield from self._test_nodes(search) if self.feed.gated else ()
        yield from self.spread(search, 0)

    def _in_step(self, tasks: list[Callable[[ProductSearch], Task[T]]]) -> Iterator[T]:
        searches = {place: self._borrow() for place in range(len(tasks))}
        running = {place: task(searches[place]) for place, task in enumerate(tasks)}
        needs: dict[int, list[Frontier] | Ids | None] = dict.fromkeys(running)
        results: dict[int, T] = {}
        for wanted in range(len(tasks)):
            while wanted not in results:
                # Large searches take turns, so that together they need little more memory than one.
                turn, arcs = [], 0
                for place in running:
                    turn.append(place)
                    if (arcs := arcs + searches[place].arcs) > _ARCS_IN_STEP:
                        break
                asked = [need for place in turn if (need := needs[place]) is not None]
                edges = self.feed.fetch([one for need in asked if isinstance(need, list) for one in need])
                self.feed.ask_admit([need for need in asked if not isinstance(need, list)])
                for place in turn:
                    try:
                        needs[place] = running[place].send(None if needs[place] is None else edges)
                    except StopIteration as end:
                        results[place] = end.value
                        del running[place]
                        self._count(searches[place])
                        _give_back(searches.pop(place))
            yield results.pop(wanted)

    def _test_nodes(self, search: ProductSearch) -> Task[None]:
        nodes = search.untested()
        if len(unknown := self.feed.unknown(nodes)):
            yield unknown
        search.close(self.feed.barred(nodes))

    def _cheaper_side(self, search: ProductSearch, by_total: bool, last_join: bool) -> int:
        if self.feed.local is not None:
            return search.cheaper_side(by_total)
        costs = [
            self.feed.graph.cost(self._frontiers(search, side, last_join)) + by_total * search.work(side)
            for side in (0, 1)
        ]
        return costs.index(min(costs))

    def _frontiers(self, search: ProductSearch, side: int, join: bool = False) -> list[Frontier]:
        far = distinct(search.reached(1 - side)) if join else None
        return [
            Frontier(
                distinct(nodes),
                self.automaton.symbols[symbol].backward != side,
                self._predicates(symbol),
                far,
            )
            for symbol, nodes in search.frontier(side).items()
        ]

    def _predicates(self, number: int) -> Predicates:
        """To ask a source for. The core passes annotations by itself, which keeps requests short."""
        symbol = self.automaton.symbols[number]
        coded = zip(symbol.predicates, self._ids[number], strict=True)
        return Predicates(
            frozenset([code for term, code in coded if not (symbol.negated and term in UNFOLDING)]),
            symbol.negated,
        )

    def _borrow(self) -> ProductSearch:
        try:
            search = _idle.pop()
        except IndexError:
            search = ProductSearch()
        search.prepare(self.automaton.transitions, self._ranges, self.feed.weighted, self.clock)
        if self.feed.local is not None:
            search.read_from(*self.feed.local)
        return search

    def _count(self, search: ProductSearch) -> None:
        if self._way.startswith("from both"):
            self._way = f"from both ends, {search.depth(0)} + {search.depth(1)} levels"
        self._nodes += search.size
        self._edges += search.arcs


def _give_back(search: ProductSearch) -> None:
    if search.release() <= _LARGEST_KEPT and len(_idle) < 4:
        _idle.append(search)


def _intervals(ids: list[int], negated: bool) -> list[int]:
    bounds = [bound for code in sorted(ids) for bound in (code, code + 1)]
    return [0, *bounds, 0x7FFF_FFFF] if negated else bounds

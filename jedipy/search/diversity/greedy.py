"""The greedy choice of k candidates, each proved best by the cheapest means that works."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import inf

import numpy as np
from rdflib.term import Node

from jedipy.model.property_paths import Mode
from jedipy.model.run import Run
from jedipy.search.core.beam import Beam
from jedipy.search.core.branch_and_bound import BranchAndBound
from jedipy.search.core.candidate_space import CandidateSpace
from jedipy.search.core.counting import nodes_in_all_walks
from jedipy.search.core.path_list import PathList
from jedipy.search.core.scoring import Candidate, Picks
from jedipy.search.diversity.listing import Listing, Product
from jedipy.search.diversity.picking import Pick, Picker, Similarity
from jedipy.search.diversity.space import Group, Space

# A step of the budget is so many of the clock's, each about one arc looked at. With costs a step takes
# longer. Among cycles they also bound no path's size, and proofs seldom end, so they are given up sooner.
_CLOCK_STEPS, _CLOCK_STEPS_WITH_COSTS, _CLOCK_STEPS_WITH_CYCLES_TOO = 40, 10, 1
_STEPS_FOR_A_REFUSAL = 100
_FOR_LISTING, _FOR_A_LISTED_NODE, _FOR_A_QUICK_PROOF, _SEEDS = 1000, 14, 6, 40
_WIDEST_BEAM, _BEFORE_THE_PRODUCT = 8_000_000, 3_000_000


class _OutOfSteps(Exception):
    pass


def diversify(
    groups: Sequence[Group],
    k: int,
    lambda_: float,
    run: Run,
    *,
    similarity: Similarity | None = None,
    accept: Callable[[Pick], bool] | None = None,
) -> list[Pick]:
    """Pick up to `k` candidates of `groups` greedily; ties go to the cheaper, the smaller, then by spelling.

    `accept` is asked only about would-be winners, and one that it refuses is no candidate. Past
    `run.limits.budget` the picks are the best that were found, and `run` is marked inexact.
    """
    first = next((subset.paths for group in groups for subset in group if subset is not None), None)
    if first is None or not (space := Space(groups, first, run)).stages:
        return []
    return _Greedy(space, k, lambda_, similarity if lambda_ else None, accept, run).picks()


class _Greedy:
    def __init__(
        self,
        space: Space,
        k: int,
        lambda_: float,
        similarity: Similarity | None,
        accept: Callable[[Pick], bool] | None,
        run: Run,
    ) -> None:
        graph = space.graph
        self._space, self._k, self._run, self._clock = space, k, run, space.clock
        self._accept, self._is_jaccard = accept, similarity is None
        self._picker = Picker(
            Picks(graph.width, space.blank, graph.weighted, lambda_), similarity, self._decode, self._clock
        )
        self._listing = Listing(space, self._picker.pool)
        self._verdicts: dict[tuple[int, ...], bool] = {}
        self._decoded: dict[int, Node] = {}
        self._rate = _CLOCK_STEPS
        if graph.weighted:
            self._rate = _CLOCK_STEPS_WITH_COSTS if graph.is_acyclic() else _CLOCK_STEPS_WITH_CYCLES_TOO
        self._began = self._clock.steps
        self._uncounted = 0
        self._exact = True
        # Listing a few candidates for each pick costs less than any proof.
        self._few = _FOR_LISTING * (min(k, 1000) ** 2 + 100)
        self._to_list_all = _FOR_A_LISTED_NODE * nodes_in_all_walks(graph) if space.columns == 1 else inf

    def picks(self) -> list[Pick]:
        picker, budget = self._picker, self._run.limits.budget
        try:
            while len(picker.chosen) < self._k and (best := self._next_pick()) is not None:
                if picker.chosen and picker.picks.is_shorter(best):
                    # An unproved first pick was not the shortest after all, and every score depends on that.
                    self._verdicts.update({candidate.words: True for candidate in picker.chosen})
                    picker.start_again()
                else:
                    picker.choose(best)
                    self._verdicts[best.words] = False
        except _OutOfSteps:
            self._exact = False
        self._run.counts["candidates"] += len(picker.pool)
        steps = budget - self._steps_left // self._rate
        verdict = "exact" if self._exact else "inexact"
        self._run.note(f"  diversify: {len(picker.chosen)} picks, {verdict}, in {steps:,} steps")
        if not self._exact:
            self._run.mark_inexact(
                "There are too many paths to prove these picks the best within the budget of "
                f"{budget:,} steps; they are the best found. Bound the paths' length, "
                "or raise the budget with --limit budget=N or jedipy.Limits(budget=N)."
            )
        return self._as_picks(picker.chosen, picker.scores())

    def _next_pick(self) -> Candidate | None:
        if self._listing.complete:
            return self._picker.best(self._eligible)
        if self._product is not None and self._product.is_listed and self._by_product():
            return self._picker.best(self._eligible)
        if self._is_jaccard or not self._picker.chosen:
            settled, best = self._best_by_listing_or_proof()
        else:
            settled, best = self._best_by_listing(self._steps_left // 2)
            best = best if settled else self._best_by_beam(best)
        if best is None and not settled:
            best = self._any_left()
        self._exact &= settled
        return best

    def _best_by_listing_or_proof(self) -> tuple[bool, Candidate | None]:
        """Most proofs are quick. For the others, a beam first finds a candidate that is hard to beat."""
        chosen, can_list_all = self._picker.chosen, self._to_list_all < self._steps_left / 2
        if can_list_all and self._to_list_all < self._few:
            self._listing.take_all_lengths()
            steps = self._steps_left // 2
        else:
            steps = min(self._few // _SEEDS - (self._clock.steps - self._began), self._steps_left // 4)
        settled, best = self._best_by_listing(steps)
        if settled:
            return True, best
        ceiling = chosen[-1] if self._exact and len(chosen) > 1 else None
        proof = BranchAndBound(
            self._candidates, self._picker.picks, ceiling, self._eligible, self._accept is not None
        )
        share = self._steps_left // (self._k - len(chosen) + 1) // 2
        quick = (
            self._to_list_all / _FOR_A_LISTED_NODE / 4
            if can_list_all
            else 2 * self._space.graph.arcs + 100_000
        )
        if proof.search(best, min(share, int(_FOR_A_QUICK_PROOF * quick))):
            return True, proof.best
        if can_list_all:
            self._listing.take_all_lengths()
            if (listed := self._best_by_listing(self._steps_left // 2))[0]:
                return listed
        best = self._best_by_beam(proof.best)
        if self._product is not None and not self._product.given_up:
            if proof.search(best, min(share, _BEFORE_THE_PRODUCT)):
                return True, proof.best
            if self._by_product():
                return True, self._picker.best(self._eligible)
            best = proof.best
        return proof.search(best, self._steps_left * 3 // 4 if self._exact else share), proof.best

    def _by_product(self) -> bool:
        product = self._product
        return product is not None and not product.given_up and product.add_best(self._steps_left // 2)

    def _best_by_listing(self, steps: int) -> tuple[bool, Candidate | None]:
        """List longer and longer candidates until no longer one can win, or that gets too dear."""
        until, listing = self._clock.steps + steps, self._listing
        while (
            not listing.complete and self._clock.steps < until and listing.advance(until - self._clock.steps)
        ):
            if not self._is_jaccard and self._beats_longer(best := self._picker.best(self._eligible)):
                return True, best
        return listing.complete, self._picker.best(self._eligible)

    def _beats_longer(self, best: Candidate | None) -> bool:
        """Whatever the similarity. A path that meets no node twice has a term for each edge."""
        has_sizes = not self._space.graph.weighted and set(self._space.modes) <= {Mode.SIMPLE, Mode.ACYCLIC}
        size = max(self._listing.horizon, 1)
        return (
            best is not None
            and has_sizes
            and best < Candidate(self._picker.picks.score(size, 0, 0), 0, size, (), ())
        )

    def _best_by_beam(self, best: Candidate | None) -> Candidate | None:
        """The beam's guess at the way on takes time linear in the graph, which is not counted."""
        before = self._clock.steps
        beam = Beam(self._candidates, self._picker.picks)
        self._uncounted += self._clock.steps - before
        beam.search(
            self._picker.pool,
            min(self._steps_left // (4 * (self._k - len(self._picker.chosen))), _WIDEST_BEAM),
        )
        found = self._picker.best(self._eligible)
        return found if best is None or (found is not None and found < best) else best

    def _any_left(self) -> Candidate | None:
        """Go through ever more candidates, in the order of walking, until one is eligible."""
        count = len(self._verdicts) + 1
        while True:
            has_more = self._listing.add_some(count)
            if (best := self._picker.best(self._eligible)) is not None or not has_more:
                return best
            count *= 2

    @cached_property
    def _product(self) -> Product | None:
        """It finds only the best by our similarity, which `accept` might refuse."""
        if self._space.columns == 1 or self._accept is not None or not self._is_jaccard:
            return None
        return Product(self._space, self._picker.picks, self._picker.pool)

    @cached_property
    def _candidates(self) -> CandidateSpace:
        before = self._clock.steps
        candidates = CandidateSpace(self._space.graph, self._space)
        self._uncounted += self._clock.steps - before
        return candidates

    @property
    def _steps_left(self) -> int:
        return max(
            0, self._run.limits.budget * self._rate - (self._clock.steps - self._began - self._uncounted)
        )

    def _eligible(self, candidate: Candidate) -> bool:
        if candidate.words not in self._verdicts and self._accept is not None:
            self._verdicts[candidate.words] = self._accept(self._as_picks([candidate], [candidate.score])[0])
            if not self._verdicts[candidate.words]:
                self._clock.spend(_STEPS_FOR_A_REFUSAL * self._rate)
                if not self._steps_left:
                    raise _OutOfSteps
        return self._verdicts.get(candidate.words, True)

    def _decode(self, codes: Sequence[int]) -> list[Node]:
        if unknown := [code for code in codes if code not in self._decoded]:
            ids = np.array(self._space.graph.ids_of(unknown), np.int64)
            self._decoded.update(zip(unknown, self._space.terms.decode(ids), strict=True))
        return [self._decoded[code] for code in codes]

    def _as_picks(self, candidates: list[Candidate], scores: list[float]) -> list[Pick]:
        space, paths = self._space, PathList(self._space.graph.weighted)
        places = [
            paths.add_candidate(candidate.words, candidate.costs, space.graph) for candidate in candidates
        ]
        values = paths.literals(space.terms)
        return [
            Pick(
                tuple([None if place is None else values[place].value for place in own]),
                score,
                space.groups_holding(paths, own),
                tuple([None if place is None else values[place] for place in own]),
            )
            for own, score in zip(places, scores, strict=True)
        ]

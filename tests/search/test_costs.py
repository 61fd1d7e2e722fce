"""Costs, ties and picks against brute force, with free edges, parallel edges and cycles."""

from collections import Counter
from itertools import product
from math import nan

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from jedipy.model.errors import UsageError
from jedipy.model.limits import Limits
from jedipy.model.property_paths import Mode, RepeatedPath, Selector
from jedipy.model.run import Run
from jedipy.search import MissingCost, PathSubset, diversify, diversify_listed, listing, pairing
from tests.search.helpers import (
    EITHER_WAY,
    P_PLUS,
    Question,
    by_product_alone,
    listed,
    questions,
    reader_of,
    without_listing,
)
from tests.support import referee
from tests.support.referee import E, edges

MODES = st.sampled_from([Mode.SIMPLE, Mode.SIMPLE, Mode.ACYCLIC, Mode.TRAIL])
COUNTS = st.sampled_from([None, 1, 2, 4])
# 0.1 + 0.2 is 0.3 only in exact arithmetic.
VALUES = st.sampled_from([[0, 1, 2, 3], [0, 0, 1], [0.1, 0.2, 0.3, 0.0], [1, 2.5, 7, 100]])


@st.composite
def priced(draw, max_triples=7):
    question, values = draw(questions(max_triples)), draw(VALUES)
    return question, {triple: draw(st.sampled_from(values)) for triple in question.triples}


def check_costs(paths, costs):
    for path in paths:
        assert path.costs == tuple(costs[triple] for triple in path.triples)
        assert path.cost == pytest.approx(float(referee.cost_of(path, costs)))
        assert isinstance(path.cost, int) == all(isinstance(costs[triple], int) for triple in path.triples)


@settings(max_examples=400)
@given(priced(), MODES, COUNTS, st.booleans())
def test_the_cheapest_paths_are_the_referees(problem, mode, count, strained):
    question, costs = problem
    with pytest.MonkeyPatch.context() as patch:
        if strained:
            patch.setattr(listing, "_PATIENCE", -(10**9))
            patch.setattr(pairing, "FEW_PARTNERS", 1)
        found = listed(question.search(reader_of(question.triples), mode, Selector(count, True), costs=costs))
    assert Counter(found) == Counter(referee.cheapest(question.paths(mode), count, costs))
    check_costs(found, costs)


@given(priced(5), COUNTS)
def test_the_cheapest_bounded_walks_are_the_referees(problem, count):
    question, costs = problem
    question = question._replace(expression=RepeatedPath(EITHER_WAY, 0, 3))
    found = listed(
        question.search(reader_of(question.triples), Mode.WALK, Selector(count, True), costs=costs)
    )
    assert Counter(found) == Counter(referee.cheapest(question.paths(Mode.WALK, 3), count, costs))


@given(priced(), MODES, st.sampled_from([None, Selector(None), Selector(2)]))
def test_a_cost_changes_no_other_choice_of_paths(problem, mode, selector):
    question, costs = problem
    found = listed(question.search(reader_of(question.triples), mode, selector, costs=costs))
    assert found == listed(question.search(reader_of(question.triples), mode, selector))
    check_costs(found, costs)


@settings(max_examples=200)
@given(
    priced(6), MODES, st.sampled_from([0, 0.3, 0.5, 1]), st.sampled_from(["list", "prove", "beam"]), st.data()
)
def test_picks_by_cost_are_the_referees(problem, mode, lambda_, means, data):
    question, costs = problem
    if data.draw(st.booleans()):
        question = question._replace(expression=RepeatedPath(EITHER_WAY, 1, 4))
    reader = reader_of(question.triples)
    columns = [(question, costs)] + [(data.draw(questions(triples=question.triples)), None)] * data.draw(
        st.booleans()
    )
    sets = [one.search(reader, mode, costs=own) for one, own in columns]
    assume(len(candidates := list(product(*map(listed, sets)))) < 400)

    def cost(candidate):
        return sum(referee.cost_of(path, own) for path, (_, own) in zip(candidate, columns, strict=True))

    expected = referee.greedy_picks(candidates, 5, lambda_, cost=cost)
    with pytest.MonkeyPatch.context() as patch:
        if means == "beam" and len(sets) > 1 and data.draw(st.booleans()):
            by_product_alone(patch)
        elif means != "list":
            without_listing(patch, means == "beam")
        picks = diversify([tuple(map(PathSubset, sets))], 5, lambda_, run := Run())
    assert run.exact
    for found in (picks, diversify_listed(candidates, 5, lambda_, Run())):
        assert [pick.paths for pick in found] == [candidate for candidate, _ in expected]
        assert [pick.score for pick in found] == pytest.approx([score for _, score in expected])
        check_costs([pick.paths[0] for pick in found], costs)


def cheapest_between(costs, count=1, mode=Mode.SIMPLE, run=None):
    costs = {edges(text)[0]: value for text, value in costs.items()}
    question = Question(list(costs), P_PLUS, [E.s], [E.t])
    return listed(question.search(reader_of(list(costs)), mode, Selector(count, True), run, costs))


def test_a_search_between_two_ends_stops_when_the_answer_is_known():
    tails = {f"{a}-{b}": 1 for i in range(500) for a, b in [(f"n{i}", f"n{i + 1}"), (f"m{i + 1}", f"m{i}")]}
    (path,) = cheapest_between(
        {"s-a": 2, "a-t": 2, "s-t": 5, "s-n0": 1, "m0-t": 1, **tails}, run=(run := Run())
    )
    assert (path.cost, run.counts["edges"] < 20) == (4, True)


def test_an_edge_on_the_way_needs_a_cost_and_one_out_of_reach_does_not():
    with pytest.raises(MissingCost):
        cheapest_between({"s-a": nan, "a-t": 10, "s-t": 5})
    assert cheapest_between({"s-a": 1, "a-t": 1, "x-t": nan})[0].cost == 2


def test_walks_round_a_free_cycle_are_finite_or_refused():
    costs = {"s-a": 1, "a-a": 0, "a-t": 1}
    assert [path.length for path in cheapest_between(costs, 3, Mode.WALK)] == [2, 3, 4]
    with pytest.raises(UsageError, match="costs nothing"):
        cheapest_between(costs, None, Mode.WALK)


def test_ties_among_very_many_paths_are_settled_without_listing_them():
    costs = {f"{s[9:]}-{o[9:]}": 1 for s, _, o in referee.diamonds(40)} | {"s-t": 1000}
    found = cheapest_between(costs, 3, run=Run(timeout=30, limits=Limits(path_edges=1000)))
    assert [[node[9:] for node in path.nodes[-4::2]] for path in found] == [
        ["y38", "y39"],
        ["y38", "z39"],
        ["z38", "y39"],
    ]

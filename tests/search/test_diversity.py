from fractions import Fraction
from itertools import product
from math import prod

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from jedipy.model.errors import UsageError
from jedipy.model.limits import Limits
from jedipy.model.property_paths import Mode, NegatedPropertySet, PredicatePath, RepeatedPath, Selector
from jedipy.model.run import Run
from jedipy.search import PathSubset, diversify, diversify_listed
from jedipy.search.diversity import greedy
from tests.search.helpers import (
    EITHER_WAY,
    P_PLUS,
    Question,
    by_product_alone,
    questions,
    reader_of,
    without_listing,
)
from tests.support import referee
from tests.support.referee import E, edges

LAMBDAS = st.sampled_from([0, 0.2, 0.5, 0.5, 0.8, 1])
KS = st.sampled_from([6, 3, 12])
MODES = st.sampled_from([Mode.SIMPLE, Mode.SIMPLE, Mode.ACYCLIC, Mode.TRAIL])


@st.composite
def problems(draw):
    """Groups of subsets for the engine, and for each candidate the groups that hold it."""
    triples = draw(referee.graphs(6))
    reader = reader_of(triples)
    columns = []
    for _ in range(draw(st.sampled_from([1, 1, 2, 2, 3]))):
        options = []
        for _ in range(draw(st.sampled_from([1, 1, 2]))):
            question, mode = draw(questions(triples=triples)), draw(MODES)
            if draw(st.booleans()):
                question = question._replace(expression=RepeatedPath(EITHER_WAY, 1, 3))
            selector = draw(st.sampled_from([None, None, None, Selector(None), Selector(2)]))
            paths = referee.selected(question.paths(mode), selector) if selector else question.paths(mode)
            options.append((question.search(reader, mode, selector), paths))
        columns.append(options)

    def subset(options):
        path_set, paths = draw(st.sampled_from(options))
        if not paths or (len(columns) > 1 and draw(st.integers(0, 7)) == 7):
            return (None, [None]) if paths else (PathSubset(path_set), [])
        start, end = (draw(st.sampled_from([None, *(path.nodes[i] for path in paths)])) for i in (0, -1))
        ids = [None if node is None else int(reader.terms.encode([node])[0]) for node in (start, end)]
        return PathSubset(path_set, *ids), [
            p for p in paths if start in (None, p.nodes[0]) and end in (None, p.nodes[-1])
        ]

    groups, holders = [], {}
    for index in range(draw(st.integers(1, 4))):
        subsets, paths = zip(*map(subset, columns), strict=True)
        groups.append(subsets)
        assume(len(holders) + prod(map(len, paths)) < 600)
        for candidate in product(*paths):
            holders.setdefault(candidate, []).append(index)
    return groups, holders


def assert_picks(picks, candidates, k, lambda_, **options):
    expected = referee.greedy_picks(candidates, k, lambda_, **options)
    assert [pick.paths for pick in picks] == [candidate for candidate, _ in expected]
    assert [pick.score for pick in picks] == pytest.approx([score for _, score in expected])


@settings(max_examples=150)
@given(problems(), KS, LAMBDAS, st.sampled_from([0, 5, 500]))
def test_every_pick_is_the_referees(problem, k, lambda_, for_listing):
    groups, holders = problem
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(greedy, "_FOR_LISTING", for_listing)
        picks = diversify(groups, k, lambda_, run := Run())
    assert run.exact
    assert_picks(picks, holders, k, lambda_)
    assert [list(pick.groups) for pick in picks] == [holders[pick.paths] for pick in picks]


@settings(max_examples=150)
@given(problems(), KS, LAMBDAS, st.booleans())
def test_branch_and_bound_alone_finds_the_same_picks(problem, k, lambda_, with_beam):
    groups, holders = problem
    with pytest.MonkeyPatch.context() as patch:
        without_listing(patch, with_beam)
        picks = diversify(groups, k, lambda_, run := Run())
    assert run.exact
    assert_picks(picks, holders, k, lambda_)


@given(problems().filter(lambda problem: len(problem[0][0]) > 1), KS, LAMBDAS)
def test_scoring_all_combinations_finds_the_same_picks(problem, k, lambda_):
    groups, holders = problem
    with pytest.MonkeyPatch.context() as patch:
        by_product_alone(patch)
        picks = diversify(groups, k, lambda_, run := Run())
    assert run.exact
    assert_picks(picks, holders, k, lambda_)


@given(
    st.lists(
        st.tuples(*[st.sampled_from(range(n)) for n in (8, 3, 8)]), min_size=16, max_size=16, unique=True
    ),
    LAMBDAS,
)
@example([(6, 0, 1), (0, 0, 1), (1, 0, 1), (1, 0, 0), (1, 0, 2), (0, 1, 2), (0, 0, 6)], 0.2)
@example([(2, 2, 1), (1, 1, 4), (2, 1, 3), (2, 1, 4), (3, 0, 4), (4, 0, 4), (1, 0, 1), (1, 2, 3)], 0.2)
def test_branch_and_bound_between_two_nodes_of_a_dense_graph(numbers, lambda_):
    triples = [(E[f"n{s}"], referee.PREDICATES[p], E[f"n{o}"]) for s, p, o in numbers]
    question = Question(triples, RepeatedPath(EITHER_WAY, 1, 5), [triples[0][0]], [triples[-1][2]])
    with pytest.MonkeyPatch.context() as patch:
        without_listing(patch)
        picks = diversify(
            [(PathSubset(question.search(reader_of(triples), Mode.SIMPLE)),)], 5, lambda_, Run()
        )
    assert_picks(picks, [(path,) for path in question.paths(Mode.SIMPLE, 5)], 5, lambda_)


@given(problems(), KS, LAMBDAS, st.sampled_from([1, 300, 3000]))
def test_a_low_budget_gives_real_picks_and_is_exact_only_when_right(problem, k, lambda_, budget):
    groups, holders = problem
    picks = diversify(groups, k, lambda_, run := Run(limits=Limits(budget=budget)))
    if run.exact:
        assert_picks(picks, holders, k, lambda_)
    assert len({pick.paths for pick in picks}) == len(referee.greedy_picks(holders, k, lambda_))
    sets = [referee.term_set(pick.paths) for pick in picks]
    for index, pick in enumerate(picks):
        assert list(pick.groups) == holders[pick.paths]
        closeness = max((referee.jaccard(sets[index], other) for other in sets[:index]), default=0)
        assert pick.score == pytest.approx(
            (1 - lambda_) * len(sets[0]) / len(sets[index]) + lambda_ * (1 - closeness)
        )
        assert pick.score <= 1 + 1e-9


@given(problems(), LAMBDAS, st.booleans())
def test_a_refused_candidate_is_no_candidate(problem, lambda_, listing_allowed):
    def wanted(paths):
        return sum(path.length for path in paths if path) % 2 == 0

    groups, holders = problem
    assume(len(holders) < 60)
    with pytest.MonkeyPatch.context() as patch:
        if not listing_allowed:
            without_listing(patch)
        picks = diversify(groups, 4, lambda_, Run(), accept=lambda pick: wanted(pick.paths))
    assert_picks(picks, filter(wanted, holders), 4, lambda_)


def containment(a, b):
    return Fraction(len(a & b), len(a))


@given(problems(), KS, LAMBDAS, st.sampled_from([None, containment]))
def test_listed_candidates_and_a_users_similarity(problem, k, lambda_, similarity):
    groups, holders = problem
    options = {"similarity": similarity} if similarity else {}
    assert_picks(diversify(groups, k, lambda_, Run(), **options), holders, k, lambda_, **options)
    twice = [*holders, *holders]
    picks = diversify_listed(twice, k, lambda_, Run(), **options)
    assert_picks(picks, holders, k, lambda_, **options)
    assert all([twice[index] for index in pick.groups] == [pick.paths] * 2 for pick in picks)


def subset_between(triples):
    return PathSubset(Question(triples, P_PLUS, [E.s], [E.t]).search(reader_of(triples), Mode.SIMPLE))


def test_a_node_that_is_the_predicate_before_it_counts_once(monkeypatch):
    without_listing(monkeypatch)
    triples = [*edges("s-a a-t s-p p-t"), (E.s, E.q, E.b), (E.b, E.q, E.t)]
    paths = Question(triples, RepeatedPath(EITHER_WAY, 1, 2), [E.s], [E.t]).search(
        reader_of(triples), Mode.SIMPLE
    )
    assert diversify([(PathSubset(paths),)], 1, 0.5, Run())[0].paths[0].nodes == (E.s, E.p, E.t)


def test_prefixes_with_the_same_nodes_in_other_places_are_kept_apart(monkeypatch):
    # Of (x y, y x v) and (y x, x y v), only the second can go on to x.
    without_listing(monkeypatch)
    triples = edges("x-y y-x y-v x-v v-x v-w")
    reader = reader_of(triples)
    columns = [
        Question(triples, PredicatePath(E.p), [E.x, E.y], [E.x, E.y]),
        Question(triples, RepeatedPath(PredicatePath(E.p), 3, 3), [E.x, E.y]),
    ]
    picks = diversify([tuple(PathSubset(q.search(reader, Mode.SIMPLE)) for q in columns)], 8, 0.5, Run())
    assert_picks(picks, product(*[q.paths(Mode.SIMPLE) for q in columns]), 8, 0.5)


def test_a_trail_may_hold_far_more_predicates_than_there_are_nodes():
    triples = [(a, E[f"{p}{i}"], b) for a, p, b in [(E.s, "p", E.t), (E.t, "q", E.s)] for i in range(100)]
    trails = Question(triples, RepeatedPath(NegatedPropertySet(), 1, None), [E.s], [E.t]).search(
        reader_of(triples), Mode.TRAIL
    )
    first, second = diversify([(PathSubset(trails),)], 2, 0.67, run := Run(limits=Limits(budget=500_000)))
    # One edge scores 0.665, and a trail of 197 edges over 0.668.
    path = second.paths[0]
    assert len(set(path.triples)) == path.length
    terms = referee.term_set([path])
    shared = len(terms & referee.term_set(first.paths))
    assert second.score == pytest.approx(
        0.33 * 3 / len(terms) + 0.67 * (1 - shared / (len(terms) + 3 - shared))
    )
    assert second.score > (0.668 if run.exact else 0.665 - 1e-9)


def test_many_refusals_in_a_row_still_leave_k_picks():
    picks = diversify(
        [(subset_between(referee.diamonds(20)),)],
        3,
        0.5,
        Run(limits=Limits(budget=400_000)),
        accept=lambda pick: E.z11 in pick.paths[0].nodes,
    )
    assert len(picks) == 3


def test_a_budget_of_one_step_still_gives_unlike_picks():
    picks = diversify([(subset_between(referee.diamonds(40)),)], 2, 0.5, Run(limits=Limits(budget=1)))
    assert [pick.score for pick in picks] == pytest.approx([1, 1 - 42 / 122 / 2])


def test_a_similarity_out_of_range_is_refused():
    with pytest.raises(UsageError, match="from 0 to 1"):
        diversify([(subset_between(referee.diamonds(2)),)], 2, 0.5, Run(), similarity=lambda a, b: 7)


def test_the_best_of_forty_diamonds_are_proved():
    picks = diversify([(subset_between(referee.diamonds(40)),)], 3, 0.5, run := Run())
    # 82 terms each, 42 of them in all. The second pick shares no other; the third 20 with each of the two.
    assert [pick.score for pick in picks] == pytest.approx([1, 1 - 42 / 122 / 2, 1 - 62 / 102 / 2])
    assert run.exact


def test_picks_past_the_budget_are_marked_and_still_diverse(monkeypatch):
    monkeypatch.setattr(greedy, "_CLOCK_STEPS", 1)
    run = Run(limits=Limits(budget=20_000))
    picks = diversify([(subset_between(referee.diamonds(40) + edges("s-t")),)], 4, 0.5, run)
    assert "budget of 20,000" in run.inexact_reasons[0]
    first, second, third = (set(pick.paths[0].nodes) for pick in picks[1:])
    assert len(first & second) == 41
    assert max(len(third & first), len(third & second)) <= 62

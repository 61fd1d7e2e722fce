"""Which routes are shown, and in what order."""

from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import Literal

import jedipy
from jedipy.model.property_paths import Mode
from jedipy.model.run import Run
from jedipy.relate.explain.context import either_way
from jedipy.search import PathSpec
from jedipy.search.between import triples_between
from tests.explain.referee import graphs, source_of, triples_of
from tests.relate.referee import Referee, brief, opened, related
from tests.support.referee import E, edges, graph_of


def with_ends(triples):
    return [*triples, (E.s, E.k, Literal("s")), (E.t, E.k, Literal("t"))]


def crowd(node, size):
    return [(E[f"{node}_{n}"], E.p, E[node]) for n in range(size)]


@settings(max_examples=40)
@given(graphs(), st.integers(1, 5), st.booleans())
def test_every_route_comes_once_with_the_best_score_that_is_left(triples, most, with_hub):
    triples = triples + crowd("u", 700 * with_hub)
    referee = Referee(triples)
    left, earlier = referee.routes(most), []
    found = jedipy.open(triples).relate(E.s, E.t, max_length=most, top=100)
    for route in found.routes if left else ():
        assert route.score == pytest.approx(max(referee.score(other, earlier) for other in left))
        assert route.score == pytest.approx(referee.score(route.nodes, earlier))
        assert list(map(set, route.steps)) == [referee.steps[step] for step in pairwise(route.nodes)]
        left.remove(route.nodes)
        earlier.append(route.nodes)
    assert not left
    assert bool(earlier) == (bool(found.routes) and "Types were walked" not in found.message)


@settings(max_examples=6)
@given(st.randoms(use_true_random=True))
def test_among_many_routes_none_that_the_search_can_tell_is_better_is_passed_over(random):
    nodes = [E.s, E.t, *(E[f"n{number}"] for number in range(16))]
    triples = with_ends(
        {(random.choice(nodes), random.choice([E.p, E.q]), random.choice(nodes)) for _ in range(110)}
    )
    referee = Referee(triples)
    left, earlier = referee.routes(4), []
    for route in related(triples, max_length=4, top=12).routes:
        best = max(referee.score(other, earlier, coincidence=False) for other in left)
        rivals = [
            other for other in left if referee.score(other, earlier, coincidence=False) > best * 0.999999
        ]
        assert (
            referee.score(route.nodes, earlier)
            > min(referee.score(one, earlier) for one in rivals) * 0.999999
        )
        left.remove(route.nodes)
        earlier.append(route.nodes)
    assert len(earlier) == 12 or not left


@settings(max_examples=20)
@given(graphs())
def test_the_routes_are_the_same_from_either_end_from_any_source_and_for_any_top(triples):
    found, mirrored = related(triples), related(triples, "t", "s")
    assert [route.nodes[::-1] for route in mirrored.routes] == [route.nodes for route in found.routes]
    assert jedipy.open(triples).relate(E.s, E.t).routes == found.routes
    assert related(triples, top=2).routes == found.routes[:2]


def test_the_direct_edge_is_first_even_between_hubs():
    triples = [*edges("s-t s-x x-s x-t t-x"), *crowd("s", 600), *crowd("t", 600)]
    found = related(triples)
    assert brief(found) == ["s t", "s x t"]
    assert found.scores[0] == 1 > found.scores[1]


def test_a_shared_hub_comes_after_longer_routes_and_only_where_there_is_room():
    triples = [*edges("s-male t-male s-a b-a b-c t-c"), *crowd("male", 3000)]
    assert brief(related(triples)) == ["s a b c t", "s male t"]
    assert brief(related(triples, top=1)) == ["s a b c t"]
    assert brief(related(triples, max_degree=100)) == ["s a b c t"]


def test_routes_do_not_all_pass_one_node_if_others_are_nearly_as_good():
    through_x = " ".join(f"x-a{n} a{n}-t" for n in range(40))
    triples = [*edges(f"s-x {through_x} s-y y-b b-t"), *crowd("y", 60)]
    assert "s y b t" in brief(related(triples, top=4))[1:]


@pytest.mark.parametrize("load", [jedipy.open, opened])
def test_it_looks_as_far_as_the_shortest_route_and_one_edge_more(load):
    def chain(name, length):
        return list(product(pairwise([E.s, *(E[f"{name}{n}"] for n in range(length - 1)), E.t]), [E.p]))

    kg = load([(s, p, o) for name in (40, 41, 42) for (s, o), p in chain(f"c{name}_", name)])
    assert [path.length for path in kg.relate(E.s, E.t).paths] == [40, 41]
    assert [path.length for path in kg.relate(E.s, E.t, max_length=10**9).paths] == [40, 41, 42]
    assert kg.relate(E.s, E.t, max_length=39).message == "No route of at most 39 edges connects s and t."


def test_a_long_route_passes_a_hub_if_it_must():
    triples = [*edges("s-a a-b b-hub c-hub t-c"), *crowd("hub", 600)]
    assert brief(related(triples)) == brief(related(triples, max_length=9)) == ["s a b hub c t"]


def test_billions_of_routes_are_not_listed():
    nodes = [E.s, E.t, *(E[f"n{number}"] for number in range(60))]
    kg = jedipy.open([(s, E.p, o) for s, o in product(nodes, nodes) if s < o])
    assert len(kg.relate(E.s, E.t, max_length=30, top=200, timeout=60).routes) == 200


def test_the_paths_of_a_route_are_all_its_ways_and_are_made_on_demand():
    (route,) = related("s p x. x q s. x p t. x r t. t p x").routes
    assert len(route.paths) == len(set(route.paths)) == 6
    assert {triple for path in route.paths for triple in path.triples} == set(
        triples_of("s p x. x q s. x p t. x r t. t p x")
    )
    assert route.paths[0].predicates == (E.q, E.r)
    assert route.paths[-2:] == tuple(route.paths)[-2:]
    names = ["s", *(f"n{number}" for number in range(39)), "t"]
    (long,) = related(". ".join(f"{a} down {b}. {b} up {a}" for a, b in pairwise(names))).routes
    assert (len(long.paths), long.paths[-1].predicates) == (2**40, (E.up,) * 40)


def test_types_are_walked_only_if_nothing_else_connects():
    assert brief(related("s a K. t a K. s p b. b p c. c p d. d p e. e p t")) == ["s b c d e t"]
    assert brief(related("s a t. s p x. x p t. s a K. t a K")) == ["s t", "s x t"]
    typed = related("s a K. t a K")
    assert typed.routes[0].text == "s is a K; t is a K."
    assert related("s a Actor. t a Actor").routes[0].text == "s is an Actor; t is an Actor."
    assert typed.message.endswith("Types were walked too, as no other route was found.")
    assert related("s a K. t a K", ignore=["rdf:type"]).routes == ()


def test_an_avoided_entity_is_gone_round_however_far_that_is():
    triples = edges("s-x x-t s-a a-b b-c c-d d-t u-x u-b")
    assert brief(related(triples, avoid=["x"])) == ["s a b c d t"]
    assert brief(related(triples, avoid=["s", "t"])) == brief(related(triples))
    assert all("x" not in route.split() for route in brief(related(triples, *"stu", avoid="x")))
    assert (
        related(triples, avoid=["x", "c"]).message == "No route round the avoided entities connects s and t."
    )


def test_not_connected_is_said_only_when_it_is_known():
    assert related('s p "1". t p "1"').message == "s and t are not connected."
    assert (
        related("s p x. x q t", ignore="q").message
        == "No route without the ignored predicates connects s and t."
    )
    barred = related("s p x. x q t. y p x", max_degree=2)
    assert barred.message == "No route through nodes of at most 2 edges connects s and t."
    assert (barred.routes, barred.paths, barred.found, barred.exact) == ((), (), 0, True)


def test_several_entities_gather_round_what_they_share():
    found = related(
        "band has s. band has t. band has u. s p x. x p t. s p y. y p u. t q far. far q u. v p u",
        *"stu",
        top=4,
    )
    assert brief(found)[:3] == ["s band t", "s band u", "t band u"]
    assert (len(found.routes), found.shared, found.entities) == (4, (E.band,), (E.s, E.t, E.u))
    assert found.message == "s, t and u: 4 routes of 2 edges. They share band."
    assert {block.members for block in found.summary().blocks[:3]} == {(E.s,), (E.t,), (E.u,)}


def test_each_pair_of_several_gets_a_route_or_a_sentence():
    found = related("s p t. t p u. v p w", *"stuv", top=1)
    assert brief(found) == ["s t", "t u", "s t u"]
    assert "s and v are not connected. t and v are not connected." in found.message


def test_sources_are_joined_by_same_as():
    sources = {"one": "s p x. x same y", "two": "y q t. t r y"}
    found = jedipy.open({name: graph_of(triples_of(text)) for name, text in sources.items()}).relate("s", "t")
    assert found.scores == related("s p x. x q t. t r x").scores
    assert str(found).splitlines()[-1].split("  ") == ["1", "s ─p─→ x ─q|^r─→ t", "one, two"]


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["s"], {}, "Name two entities or more"),
        (["s", "t", "s"], {}, "Two names mean <http://e/s>"),
        (["s", "t"], {"top": 0}, "top must be"),
        (["s", "t"], {"max_length": 0}, "max_length must be"),
        (["s", "t"], {"view": "skos"}, "view must be"),
        (["s", "t"], {"language": "not a tag"}, "language must be"),
        (["s", "t"], {"ignore": ["nope"]}, "no predicate 'nope'"),
    ],
)
def test_bad_arguments_are_named(names, options, message):
    with pytest.raises(jedipy.UsageError, match=message):
        opened("s p t").relate(*names, **options)


@settings(max_examples=40)
@given(st.sets(st.tuples(*[st.sampled_from("stabcdef")] * 2), max_size=12))
def test_the_triples_between_two_nodes_are_those_of_the_paths_with_no_node_twice(pairs):
    triples = with_ends((E[s], E.p, E[o]) for s, o in pairs)
    run = Run()
    reader = source_of(triples).session(run).default_graph()
    spec = PathSpec(either_way(frozenset([E.k])), Mode.ACYCLIC, longest=30)
    found, whole = triples_between(reader, spec, *reader.terms.encode([E.s, E.t]).tolist(), run)
    steps = zip(reader.terms.decode(found.near), reader.terms.decode(found.far), strict=True)
    routes = Referee(triples).routes(8)
    assert set(map(frozenset, steps)) == {frozenset(step) for route in routes for step in pairwise(route)}
    assert whole

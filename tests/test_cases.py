"""Queries that other engines get wrong. Each stands for a kind of fault."""

import gzip
import subprocess
import sys

import pytest
from rdflib import Graph, Literal, Variable

from jedipy.model.errors import QuerySyntaxError
from jedipy.model.path import path_in
from jedipy.model.run import Run
from jedipy.sources.rdflib_graph import GraphSource
from jedipy.sources.store import load_files
from tests.support.needs import data_file
from tests.support.queries import LOADERS, ask, in_order, result, turtle
from tests.support.referee import E, diamonds, edges


@pytest.fixture(params=LOADERS)
def load(request):
    return request.param


def paths(source, text, **options):
    return [path_in(row[Variable("path1")]) for row in result(source, text, **options)["bindings"]]


def test_a_long_chain_needs_no_recursion(load):
    source = load(edges(" ".join(f"n{i}-n{i + 1}" for i in range(3000))))
    assert len(set(ask(source, ":n0 :p* ?x"))) == len(ask(source, ":n0 :p* ?x")) == 3001
    assert [path.length for path in paths(source, ":n0 :p-> :n3000")] == [3000]


@pytest.mark.parametrize(
    ("data", "pattern", "answer"),
    [
        pytest.param(
            turtle(":a :p :b; :q :c . :d :p :a . :e :q :a ."),
            ":a !(:p|^:q) ?x",
            ["c", "d"],
            id="negated inverse",
        ),
        pytest.param(edges("a-b b-a"), ":a :p* ?x", ["a", "b"], id="no repeats on a cycle"),
        pytest.param(turtle(":a :p 0 . :b :p 1 ."), "?x :p+ 0", ["a"], id="0 is not unbound"),
        pytest.param(turtle(':a :p "" . :b :p 1 .'), '?x :p+ ""', ["a"], id="nor is the empty string"),
        pytest.param(turtle(":a :p :b; :q :b ."), ":a :p|:q ?x", ["b", "b"], id="alternatives keep repeats"),
        pytest.param(edges("a-b"), ":z :p* ?x", ["z"], id="zero length from an absent constant"),
        pytest.param(edges("a-b"), "VALUES ?s {:z} ?s :p* ?x", [], id="zero length from an absent value"),
        pytest.param(
            [(*triple, E.g1) for triple in edges("a-b")] + [(*triple, E.g2) for triple in edges("b-c c-d")],
            "SELECT ?g ?path1 { GRAPH ?g { ?x :p-> ?y } }",
            ["g1 ab", "g2 bc", "g2 bcd", "g2 cd"],
            id="paths stay in their graph",
        ),
        pytest.param(
            turtle(":a :p :b; :q :b . :b :r :c ."), ":a _-> :c", ["abc", "abc"], id="parallel edges"
        ),
        pytest.param(
            edges("a-x x-d a-b b-c c-d"),
            ":a (ANY SHORTEST :p-> THROUGH ?n { FILTER(?n != :x) }) :d",
            ["abcd"],
            id="THROUGH comes before the selector",
        ),
        pytest.param(edges("s-t t-u u-v v-t"), ":s :p-> :t", ["st"], id="not through the target"),
        pytest.param(edges("s-t t-u u-v v-t"), ":s (TRAIL :p->) :t", ["st", "stuvt"], id="a trail may be"),
        pytest.param(edges("a-b c-b"), "SELECT ?path1 { :a (:p|^:p)-> ?x }", ["ab", "abc"], id="both ways"),
    ],
)
def test_small_cases(load, data, pattern, answer):
    assert ask(load(data), pattern) == answer


def test_an_endless_walk_is_refused(load):
    with pytest.raises(QuerySyntaxError, match="WALK may never end"):
        ask(load(edges("a-b c-b")), ":a (WALK (:p|^:p)->) ?x")


def test_one_search_serves_every_row(load):
    chain = edges(" ".join(f"c{i}-c{i + 1}" for i in range(100)), E.s)
    source = load([(E[f"i{n}"], E.t, E.c0) for n in range(2000)] + chain + turtle(":j :t :k . :k :s :K ."))
    run = Run()
    assert ask(source, "SELECT ?x { {?x :t ?c} {?c :s* :K} }", run) == ["j"]
    assert run.counts["searches"] == 1
    assert run.counts["nodes"] < 10


FIRST_QUERIES = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
from rdflib import Graph
graph = Graph().parse(data="<e:a> <e:p> <e:b> .", format="nt")
gate = threading.Barrier(8)
def first(_):
    gate.wait()
    return len(graph.query("SELECT * { ?s <e:p>-> ?o FILTER(1 < 2) }", processor="jedi"))
sys.setswitchinterval(1e-5)
print(list(ThreadPoolExecutor(8).map(first, range(8))))
"""


def test_eight_threads_parse_their_first_query_at_once():
    done = subprocess.run([sys.executable, "-c", FIRST_QUERIES], capture_output=True, text=True, timeout=120)
    assert (done.stdout.strip(), done.stderr) == (str([1] * 8), "")


def test_a_group_of_500_triple_patterns(load):
    pattern = " . ".join(f"?x{i} :p ?x{i + 1}" for i in range(500))
    assert ask(load(edges("a-b b-a c-d")), f"SELECT ?x0 ?x499 {{ {pattern} }}") == ["a b", "b a"]


def test_a_search_from_the_end_reads_from_the_subject(load):
    (path,) = paths(load(turtle(":a :p :b . :b :q :c . :c :r :d .")), "?x (:p/:q/:r){1}-> :d")
    assert (path.nodes, path.backward) == ((E.a, E.b, E.c, E.d), (False, False, False))


def test_three_picks_among_2_to_the_40_paths(load):
    run = Run(timeout=30)
    found = paths(load(diamonds(40) + edges("s-t")), ":s :p-> :t", run=run, k=3)
    assert [path.length for path in found] == [1, 80, 80]
    assert set(found[1].nodes) & set(found[2].nodes) == {E.s, E.t, *(E[f"j{i}"] for i in range(1, 40))}


def test_exponentially_many_dead_ends(load):
    clique = " ".join(f"c{i}-c{j}" for i in range(1, 31) for j in range(1, 31) if i != j)
    back = " ".join(f"c{i}-s" for i in range(1, 31))
    assert ask(load(edges(f"s-t s-c1 {clique} {back}")), ":s :p-> :t", Run(timeout=30)) == ["st"]


ROYALS = "PREFIX : <http://example.org/royals/> "
DANISH = "?a :hasChild-> :Mergrethe_II_Queen_of_Denmark ."
SWEDISH = "?a :hasChild-> :Carl_XVI_Gustav_King_of_Sweden ."


@pytest.fixture(scope="module", params=["rdflib", "store"])
def royals(request):
    file = data_file("royals.nt.gz")
    if request.param == "store":
        return load_files([file], Run())
    return GraphSource(Graph().parse(data=gzip.decompress(file.read_bytes()), format="nt"))


def test_the_lineages_of_two_monarchs(royals):
    counted = ROYALS + "SELECT (COUNT(*) AS ?n) (MAX(jedi:length(?path1)) AS ?longest) {{ {} }}"
    danish, swedish = [in_order(royals, counted.format(pattern))[0].split() for pattern in (DANISH, SWEDISH)]
    assert (danish[0], swedish[0]) == ("29128", "6498")
    assert max(int(danish[1]), int(swedish[1])) == 77


def test_their_common_ancestors(royals):
    text = f"{ROYALS} SELECT (COUNT(*) AS ?n) (COUNT(DISTINCT ?a) AS ?ancestors) {{ {DANISH} {SWEDISH} }}"
    assert ask(royals, text) == ["1194642 374"]


@pytest.mark.parametrize(("lambda_", "scores"), [(0.2, [1, 0.8571, 0.7143]), (0.5, [1, 0.6429, 0.5577])])
def test_their_top_three(royals, lambda_, scores):
    run = Run()
    text = f"{ROYALS} SELECT * {{ {DANISH} {SWEDISH} }} DIVERSIFY 3 LAMBDA {lambda_} AS ?score"
    rows = result(royals, text, run)["bindings"]
    assert [round(row[Variable("score")].value, 4) for row in rows] == scores
    assert run.exact
    assert run.counts["searches"] == 2
    assert all(isinstance(row[Variable("path2")], Literal) for row in rows)
    if lambda_ == 0.5:
        assert [path_in(rows[2][Variable(name)]).length for name in ("path1", "path2")] == [5, 5]


def test_their_most_unlike_are_proved_too(royals):
    run = Run()
    text = f"{ROYALS} SELECT * {{ {DANISH} {SWEDISH} }} DIVERSIFY 8 LAMBDA 1 AS ?score"
    scores = [round(row[Variable("score")].value, 4) for row in result(royals, text, run)["bindings"]]
    assert (scores[:3], run.exact) == ([1, 0.963, 0.9156], True)

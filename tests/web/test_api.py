"""The page's routes, where a browser would only be slower at showing the same."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import jedipy
from tests.support import needs
from tests.web.serving import TWO_FAMILIES, serving


def labels(reply):
    return [term["label"] for term in reply.json["terms"]]


def examples_work(server, source):
    examples = server.api("examples", source=source).json
    assert all(examples.values())
    for example in examples["query"]:
        assert server.api("query", source=source, query=example["query"], offset=0).json["rows"], example
    for example in examples["relate"]:
        assert server.api("explain", sources=[source], method="relate", options={}, **example).json["paths"]
    for example in examples["explain"]:
        assert server.api("explain", sources=[source], **example).json["paths"], example
    for example in examples["equivalents"]:
        assert server.api("equivalents", source=source, **example).json["sampled"], example


@pytest.mark.parametrize("source", ["sample", "odd", "gossip", "routes", "bike"])
def test_every_example_has_results(server, source):
    examples_work(server, source)


def test_the_page_works_on_an_endpoint(oxigraph_url):
    with serving("-d", f"remote={oxigraph_url(needs.data_file('royals.nt.gz'))}") as server:
        examples_work(server, "remote")
        found = server.api("complete", sources=["remote"], kind="entity", text="mergrethe")
        assert labels(found) == ["Mergrethe II, Queen of Denmark"]
        assert labels(server.api("complete", sources=["remote"], kind="predicate", text="chi")) == [
            "hasChild"
        ]
        assert "Woman" in labels(
            server.api("describe", sources=["remote"], term=found.json["terms"][0]["id"])
        )


@pytest.mark.parametrize(
    ("source", "kind", "text", "first"),
    [
        ("odd", "entity", "KURT GODEL", "Kurt Gödel"),
        ("sample", "entity", "sjostr", "Victor Sjöström"),
        ("sample", "entity", "film:Fritz_La", "Fritz Lang"),
        ("sample", "entity", "director", "Director"),
        ("sample", "predicate", "DIRECTOR", "director"),
        ("sample", "entity", "Brelin", "Berlin"),
        ("sample", "predicate", "hasChlid", "hasChild"),
    ],
)
def test_completion_ignores_case_accents_and_prefixes(server, source, kind, text, first):
    assert labels(server.api("complete", sources=[source], kind=kind, text=text))[0] == first


def test_a_misspelt_predicate_gets_suggestions(server):
    reply = server.api("resolve", source="sample", kind="predicate", text="hasChlid")
    assert "Did you mean hasChild" in reply.json["failure"]["message"]


def test_zero_and_the_empty_string_are_values_and_unbound_is_not(server):
    query = "SELECT ?n ?note ?none { :end :count ?n ; :note ?note FILTER(?note = '') }"
    reply = server.api("query", source="odd", query=query, offset=0)
    assert (reply.json["rows"], labels(reply)) == ([[0, 1, None]], ["0", ""])


def test_a_result_without_end_gives_its_first_rows_and_no_total(server):
    reply = server.api(
        "query", source="sample", query="SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }", offset=0
    )
    assert (len(reply.json["rows"]), reply.json["total"]) == (200, None)


@pytest.mark.parametrize(
    ("route", "fields"),
    [
        ("query", {"source": "sample", "query": 1, "offset": 0}),
        ("export", {"source": "sample", "query": "ASK {}", "format": "exe"}),
        ("equivalents", {"source": "sample", "expression": ":hasChild", "options": {"colour": 1}}),
        ("explain", {"sources": ["sample"], "from": "M", "to": "Spies", "options": {"limits": None}}),
        ("explain", {"sources": ["sample"], "method": "close", "options": {}}),
        ("query", {"source": "sample", "query": "SELECT ?a { ?a ?b ?c }", "offset": 0, "sortBy": 1}),
        ("explain/batch", {"sources": ["sample"], "name": "a.csv", "content": "é", "options": {}}),
    ],
)
def test_a_malformed_call_is_400(server, route, fields):
    assert server.api(route, **fields).status == 400


def test_only_json_is_taken(server):
    body = '{"source": "sample", "query": "ASK {}", "offset": 0}'
    assert server.request("POST", "/api/query", body, {"Content-Type": "text/plain"}).status == 415


def test_without_options_the_routes_answer_as_the_library_does(server):
    with jedipy.sample() as kg:
        explanation = kg.explain("Fritz Lang", "Peter Lorre")
        pairs, equivalents = explanation.similar_pairs(0), kg.equivalents(":hasChild")
    question = {"sources": ["sample"], "from": "Fritz Lang", "to": "Peter Lorre", "options": {}}
    assert server.api("explain", **question).json["scores"] == list(explanation.scores)
    similar = server.api("explain/similar", path=0, **question).json
    assert (similar["rankedBy"], [pair[2] for pair in similar["pairs"]]) == (
        "pagerank",
        [p.score for p in pairs],
    )
    ranked = server.api("equivalents", source="sample", expression=":hasChild", options={}).json["ranked"]
    assert [path["score"] for path in ranked] == [path.score for path in equivalents]
    exported = server.api("export", source="sample", query=TWO_FAMILIES + " LIMIT 1", format="csv").text
    assert exported.startswith("a,path1,path2\r\n")


def test_each_request_gets_its_own_warnings_every_time(server):
    def cautions(name):
        query = f"SELECT * {{ :Victoria (:hasChild-> THROUGH ?n {{ FILTER(?n != ?{name}) }}) :George_V }}"
        return server.api("query", source="sample", query=query, offset=0).json["cautions"]

    names = [f"v{number % 4}" for number in range(16)]
    with ThreadPoolExecutor(8) as pool:
        told = list(pool.map(cautions, names))
    assert [[text.split(",")[0] for text in own] for own in told] == [[f"Nothing binds ?{n}"] for n in names]
    assert "Nothing binds" not in server.log.read_text()


@pytest.mark.parametrize("name", ["rank", "top", "ignore", "view", "search", "expansion", "language"])
@pytest.mark.parametrize("value", [[[]], {"a": 1}, -1.5])
def test_an_option_of_the_wrong_kind_gets_a_message(server, name, value):
    question = {"sources": ["sample"], "from": "M", "to": "Spies", "options": {name: value}}
    assert server.api("explain", **question).json["failure"]["kind"] == "usage"

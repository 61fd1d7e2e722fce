"""The server in front of an endpoint: the stand-in for Wikidata, and Virtuoso."""

import socket

import pytest

from tests.support.servers import run_virtuoso
from tests.support.wikidata import WD, run_wikidata, timed_out
from tests.web.browsing import combobox, expect, field, pick, rows, visit
from tests.web.serving import serving, wait_until


@pytest.fixture(scope="module")
def behind(wikidata_database):
    with run_wikidata(wikidata_database) as proxy:
        yield proxy


@pytest.fixture(scope="module")
def front(behind):
    with serving("-d", f"wd={behind.url}") as server:
        yield server


def completions(server, text, kind="entity"):
    found = server.api("complete", sources=["wd"], kind=kind, text=text).json
    return [(term["label"], term["value"]) for term in found.get("terms", [])]


def test_the_page_completes_names_and_no_query_times_out(front, behind, page):
    assert wait_until(lambda: completions(front, "einst"), "the sample")[0] == (
        "Albert Einstein",
        f"{WD}Q937",
    )
    assert completions(front, "place of b", "predicate")[0][0] == "place of birth"
    predicate = front.api("resolve", source="wd", kind="predicate", text="place of birth").json
    assert predicate["value"] == "http://www.wikidata.org/prop/direct/P19"
    visit(page, front, "explain", **{"from": "Q42", "to": "Q350", "max_length": 1})
    pick(page.get_by_role("combobox", name="From", exact=True), "barack ob", "Barack Obama")
    assert not timed_out(behind)


def test_the_overview_the_examples_and_the_facts_scan_nothing(front, behind, page):
    visit(page, front, "overview")
    expect(page.get_by_role("heading", name="Too many triples to count")).to_be_visible()
    expect(page.get_by_role("navigation", name="Start here")).to_contain_text("What links")
    pick(combobox(page, "Explore from a node"), "douglas ad", "Douglas Adams")
    facts = page.get_by_role("complementary", name="Douglas Adams")
    expect(facts.get_by_role("group", name="place of birth")).to_have_count(1)
    expect(facts).not_to_contain_text("Q42-")
    page.get_by_role("link", name="Query", exact=True).click()
    expect(rows(page).first).to_be_visible()
    pick(field(page, 1, "Predicate"), "educated", "educated at")
    assert not timed_out(behind)


def test_a_visitor_may_use_the_label_service(front):
    labels = 'SERVICE wikibase:label { bd:serviceParam wikibase:language "mul" }'
    assert front.sparql(f"SELECT ?xLabel {{ BIND(wd:Q76 AS ?x) {labels} }}").rows == [
        {"xLabel": "Barack Obama"}
    ]


@pytest.mark.parametrize(
    "pattern",
    [
        "SERVICE <{url}> {{ ?s ?p ?o }}",
        "SERVICE wikibase:around {{ SERVICE <{url}> {{ ?s ?p ?o }} }}",
        "BIND(<{url}> AS ?at) SERVICE ?at {{ ?s ?p ?o }}",
        "SERVICE wikibase:mwapi {{ ?s ?p ?o }}",
        # To a parser that undoes escapes first, these are no comment and no string.
        "# \\u000A SERVICE <{url}> {{ ?s ?p ?o }}\n",
        'BIND("\\u0022 AS ?x) SERVICE <{url}> {{ ?s ?p ?o }} BIND(\\u0022" AS ?y)',
    ],
)
def test_no_other_service_reaches_the_source(front, behind, pattern):
    behind.requests.clear()
    reply = front.sparql(f"SELECT * {{ {pattern.format(url=behind.url)} }}")
    assert reply.status == (200 if "\\u" in pattern else 400)
    assert not any("SERVICE" in request.query for request in behind.requests)


def test_no_function_makes_virtuoso_call_an_address():
    with (
        run_virtuoso() as virtuoso,
        serving("-d", f"v={virtuoso.url}", "--timeout", 3) as server,
        socket.create_server(("127.0.0.1", 0)) as listener,
    ):
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        for prologue, function in [
            ("", "<bif:http_get>"),
            ("", "<sql:XML_URI_GET>"),
            ("", "<http://www.openlinksw.com/schemas/bif#http_get>"),
            ("PREFIX b: <bif:>", "b:http_get"),
            ("PREFIX bif: <urn:other:>", "bif:http_get"),
            ("BASE <bif:>", "<http_get>"),
            ("BASE <http://www.openlinksw.com/schemas/x>", "<bif#http_get>"),
        ]:
            query = f'{prologue} SELECT ({function}("{url}") AS ?page) {{}}'
            reply = server.sparql(query)
            assert (reply.status, "Virtuoso" in reply.text) == (400, True), query
            assert "Virtuoso" in server.api("query", source="v", query=query, offset=0).text
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
        assert server.sparql('SELECT (<bif:length>("ab") AS ?n) {}').rows == [{"n": "2"}]

"""The Query tab, in a real browser."""

import csv
import io
import json
import re
from xml.etree import ElementTree

import pytest

from tests.web.browsing import (
    arrows,
    button,
    click_node,
    downloaded,
    editor,
    expect,
    field,
    generated,
    node_places,
    node_styles,
    pick,
    pick_completion,
    rows,
    visit,
)
from tests.web.serving import ENDLESS, TWO_FAMILIES

BLUE, RED, PURPLE, GREY = "rgb(37,99,235)", "rgb(225,29,72)", "rgb(131,64,154)", "rgb(243,244,246)"
MARGRETHE, CARL = "Margrethe II of Denmark", "Carl XVI Gustaf of Sweden"


def test_the_two_family_query_is_built_run_and_highlighted(page, server):
    page.goto(server.url)
    expect(rows(page)).to_have_count(3)  # The first visit shows an example.

    button(page, "Remove pattern 2").click()
    field(page, 1, "Subject").fill("?a")
    pick(field(page, 1, "Predicate"), "CHILD", "hasChild")
    pick(field(page, 1, "Object"), "margrethe", MARGRETHE)
    button(page, "Add pattern").click()
    pick(field(page, 2, "Subject"), "?", "?a")
    pick(field(page, 2, "Predicate"), "has", "hasChild")
    field(page, 2, "Object").fill("carl xvi gustaf")  # Typed and not picked: looked up when it runs.
    page.get_by_label("Best k").fill("4")
    button(page, "Run").click()
    expect(rows(page)).to_have_count(4)
    expect(generated(page)).to_contain_text(
        "?a :hasChild-> :Margrethe_II . ?a :hasChild-> :Carl_XVI_Gustaf . } DIVERSIFY 4 LAMBDA 0.5"
    )

    def terms(row, column):
        return set(rows(page).nth(row).locator("td").nth(column).locator(".term").all_inner_texts())

    def fills():
        return node_styles(page, "background-color")

    def expected(chosen, first=BLUE, mixed=PURPLE):
        danish, swedish = (set().union(*(terms(row, column) for row in chosen)) for column in (1, 2))
        colours = {(True, False): first, (False, True): RED, (True, True): mixed, (False, False): GREY}
        return {label: colours[label in danish, label in swedish] for label in fills()}

    before, places = fills(), node_places(page)
    page.get_by_label("Highlight row 1").check()
    assert fills() == expected([0])
    assert set(fills().values()) == {BLUE, RED, PURPLE, GREY}
    assert node_places(page) == places
    rings = {label for label, width in node_styles(page, "outline-width").items() if width != "0px"}
    assert rings == {label for label, fill in fills().items() if fill == PURPLE}

    page.get_by_label("Highlight row 4").check()
    page.get_by_label("Colour of ?path1").fill("#01ff00")
    assert fills() == expected([0, 3], "rgb(1,255,0)", "rgb(113,142,36)")

    page.get_by_label("Colour of ?path1").fill("#2563eb")
    button(page, "Reset selection").click()
    assert fills() == before


def test_operators_write_their_paths_and_carry_over_between_modes(page, server):
    visit(page, server, query="SELECT * { film:Casablanca film:starring-> ?x }")
    expect(field(page, 1, "Subject")).to_have_value("Casablanca")
    operator = field(page, 1, "Path operator").first
    for choice, verb in [
        ("star", "film:starring*->"),
        ("any", "(!a|^!a){1,3}->"),
        ("range", "starring{1,3}->"),
    ]:
        operator.select_option(choice)
        expect(generated(page)).to_contain_text(verb)
    operator.select_option("plain")
    operator.select_option("/")
    pick(field(page, 1, "Predicate").nth(1), "born", "wasBornIn")
    expect(generated(page)).to_contain_text("(film:starring/:wasBornIn){1}-> ?x")
    page.get_by_label("Return paths").uncheck()

    button(page, "Advanced").click()
    expect(editor(page)).to_contain_text("film:Casablanca film:starring/:wasBornIn ?x")
    editor(page).press("Control+Enter")
    expect(page.get_by_role("columnheader")).to_have_text(["#", "?x"])
    expect(page.locator(".canvas")).to_have_count(0)

    editor(page).fill("SELECT * { :Victoria ^:hasChild+ ?x }")
    button(page, "Simple").click()
    expect(operator).to_have_value("inversePlus")


def test_moving_lambda_runs_again_and_the_url_restores_the_query(page, server):
    visit(page, server, query=f"{TWO_FAMILIES} DIVERSIFY 3 LAMBDA 0")
    shortest = rows(page).last.text_content()
    page.get_by_role("slider").press("End")
    expect(rows(page).last).not_to_have_text(shortest)
    varied = rows(page).all_text_contents()
    page.reload()
    expect(rows(page)).to_have_text(varied)
    expect(page.get_by_role("slider")).to_have_value("1")

    page.get_by_label("Source").select_option("gossip")
    expect(generated(page)).to_contain_text("gossip.example")
    page.go_back()
    expect(rows(page)).to_have_text(varied)


def test_the_editor_completes_and_marks_an_error_at_its_place(page, server):
    visit(page, server, mode="advanced", query="ASK { :Victoria :hasChild ?x }")
    expect(page.get_by_role("heading", name="Yes")).to_be_visible()
    editor(page).fill("SELECT * { ?film film:starring-> ")
    editor(page).press_sequentially("sjostrom")
    pick_completion(page, "Victor Sjöström")
    editor(page).press_sequentially(" }")
    editor(page).press("Control+Enter")
    expect(rows(page).filter(has_text="Wild Strawberries")).to_have_count(1)
    expect(editor(page).locator(".token-arrow")).to_have_text("->")

    editor(page).fill("SELECT * {\n  ?a rdfs:label '😀😀😀😀😀😀' ; nope:p-> ?b }")
    editor(page).press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("line 2")
    expect(page.locator(".cm-lintRange-error")).to_have_text("nope:p")


def test_no_result_an_unknown_name_and_cancelling(page, server):
    visit(page, server, query="SELECT * { :Viktoria :hasChild-> ?x }")
    expect(page.locator(".notice")).to_contain_text(re.compile("No results.*Did you mean :Victoria"))
    field(page, 1, "Subject").fill("Viktoria")
    button(page, "Run").click()
    expect(page.get_by_role("alert")).to_contain_text("Did you mean")

    visit(page, server, status="running", query=ENDLESS)
    button(page, "Cancel").click()
    expect(page.get_by_role("heading", name="Cancelled")).to_be_visible()


def test_an_inexact_answer_and_a_time_out(page, strict_server):
    visit(page, strict_server, query="SELECT * { :George_II (_|^_){1,6}-> :Margrethe_II } DIVERSIFY 3")
    expect(page.locator(".caution")).to_contain_text("Inexact")
    visit(page, strict_server, status="failed", query=ENDLESS)
    expect(page.get_by_role("alert")).to_contain_text("Out of time")


def test_a_large_result_is_paged_and_drawn_in_part(page, server):
    query = "SELECT ?end ?path1 { :George_II (:hasChild|:wasBornIn)-> ?end }"
    everything = server.sparql(query).rows
    assert len(everything) > 225
    visit(page, server, query=query)
    expect(page.locator("figcaption")).to_contain_text(f"of {len(everything):,} rows drawn")
    for turned in range(1, 9):
        button(page, "Next page").click()
        expect(page.locator(".pager")).to_contain_text(f"Rows {25 * turned + 1}–")
    ends = [term.get_attribute("title") for term in rows(page).locator("td:nth-child(2) .term").all()]
    assert ends == [row["end"] for row in everything[200:225]]

    page.get_by_label("Highlight row 225").check()
    assert node_styles(page, "background-color")[rows(page).last.locator(".term").first.inner_text()] == BLUE
    assert len(json.loads(downloaded(page, "Export JSON"))["results"]["bindings"]) == len(everything)


def test_arrows_point_as_stored_and_a_node_shows_its_facts(page, server):
    visit(
        page,
        server,
        query="SELECT * { film:Peter_Lorre (^film:starring/film:director){1}-> film:Fritz_Lang }",
    )
    assert arrows(page) == {("M", "Peter Lorre"), ("M", "Fritz Lang")}
    click_node(page, "M")
    facts = page.get_by_role("complementary", name="M")
    expect(facts).to_contain_text(re.compile("Film.*Nero-Film.*1931"))
    expect(facts.get_by_role("link")).to_have_attribute("href", "http://example.org/films/M")


def test_a_long_path_is_folded_and_a_loop_is_drawn(page, server):
    nodes = [f"<urn:n{number}>" for number in range(20)]
    path = " <urn:p> ".join([nodes[0], *nodes])
    visit(page, server, query=f'SELECT ("{path}"^^jedi:Path AS ?path) {{}}')
    assert {("n0", "n0"), ("n1", "15 more nodes"), ("15 more nodes", "n17")} < arrows(page)
    picture = ElementTree.fromstring(downloaded(page, "Export SVG"))
    assert len(picture.findall("{*}path[@fill='none']")) == len(arrows(page))
    click_node(page, "15 more nodes")
    expect(page.get_by_role("listitem")).to_have_text([f"n{number}" for number in range(2, 17)])
    button(page, "Draw more").click()
    assert len(arrows(page)) == 20


def test_markup_in_the_data_stays_text(page, server):
    image, script = "<img src=x onerror='window.marked=1'>", "</svg><script>window.marked=1</script>"
    visit(page, server, source="odd", query="SELECT * { :start :next-> :end . :end rdfs:label ?label }")
    expect(rows(page).locator(".term")).to_have_text([image, script, "=1+1", "=1+1"])
    expect(field(page, 1, "Subject")).to_have_value(image)
    click_node(page, script)
    facts = page.get_by_role("complementary")
    expect(facts).to_contain_text("<b>next</b>")
    expect(facts.get_by_role("link")).to_have_count(0)
    pick(field(page, 1, "Subject"), "svg", script)

    picture = ElementTree.fromstring(downloaded(page, "Export SVG"))
    assert {element.tag.partition("}")[2] for element in picture.iter()} == {
        *("svg", "g", "rect", "path", "text", "title")
    }
    assert script in picture.itertext()
    assert downloaded(page, "Export PNG").startswith(b"\x89PNG")
    (row,) = csv.DictReader(io.StringIO(downloaded(page, "Export CSV").decode("utf-8-sig")))
    assert row["label"] == "'=1+1"
    assert page.evaluate("[window.marked, document.querySelectorAll('main img, main script').length]") == [
        None,
        0,
    ]


def test_the_keyboard_alone_will_do(page, server):
    visit(page, server, query="SELECT * { :Christian_IX :hasChild-> :Margrethe_II }")
    expect(field(page, 1, "Object")).to_have_value(MARGRETHE)
    field(page, 1, "Object").fill("harald")
    expect(page.get_by_role("listbox")).to_contain_text("Harald V")
    for key in ("ArrowDown", "Enter", "Enter"):
        page.keyboard.press(key)
    expect(rows(page).first).to_contain_text("Harald V")

    page.get_by_role("columnheader").last.get_by_role("button").focus()
    for key in ("Tab", "Space", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("complementary")).to_be_focused()
    page.keyboard.press("Escape")
    expect(rows(page).first.get_by_role("button").first).to_be_focused()


@pytest.mark.parametrize("tab", ["overview", "query", "explain", "equivalents"])
def test_each_tab_opens_on_an_example_and_fits_a_phone(page, server, tab):
    page.set_viewport_size({"width": 360, "height": 740})
    visit(page, server, tab)
    expect(page.locator("tbody tr, .card, .counts").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360

"""Sorting, exports and pictures, in a real browser."""

import csv
import io
import struct
from xml.etree import ElementTree

from tests.web.browsing import button, downloaded, edge_labels, expect, rows, visit
from tests.web.serving import TWO_FAMILIES


def exported(page, name="Export CSV"):
    return list(csv.DictReader(io.StringIO(downloaded(page, name).decode("utf-8-sig"))))


def test_a_column_sorts_the_whole_result(page, server):
    query = "SELECT ?who ?n { ?who :hasChild ?child . BIND(STRLEN(STR(?child)) * 3 AS ?n) }"
    values = [int(row["n"]) for row in server.sparql(query).rows]
    assert (len(values) > 200, min(values) < 100 < max(values)) == (True, True)
    visit(page, server, query=query)
    cells = rows(page).locator("td:last-child")
    for order in (sorted(values), sorted(values, reverse=True)):
        button(page, "?n").click()
        expect(cells).to_have_text([str(value) for value in order[:25]])
    assert [int(row["n"]) for row in exported(page)] == order
    button(page, "?n").click()
    expect(cells).to_have_text([str(value) for value in values[:25]])

    visit(page, server, source="odd", query="SELECT ?x { VALUES ?x { :Kurt_Gödel :start :end } }")
    button(page, "?x").click()
    expect(rows(page).locator(".rank")).to_have_text(["2", "3", "1"])


def test_csv_has_each_path_in_words_and_pictures_keep_their_legend(page, server):
    visit(page, server, query=f"{TWO_FAMILIES} DIVERSIFY 1")
    (row,) = exported(page)
    assert list(row) == ["a", "path1_text", "path1", "path2_text", "path2"]
    assert (
        row["path1_text"]
        == "Gustaf VI Adolf of Sweden ─hasChild─→ Ingrid of Sweden ─→ Margrethe II of Denmark"
    )
    button(page, "Colour by type").click()
    expect(page.get_by_role("list", name="Types")).to_contain_text("Woman")
    picture = ElementTree.fromstring(downloaded(page, "Export SVG"))
    assert {"?path1", "?path2", "Woman", "Man", "Every arrow is hasChild"} <= set(picture.itertext())
    width, height = struct.unpack(">II", downloaded(page, "Export PNG")[16:24])
    assert (width, height) == tuple(int(2 * float(picture.get(side))) for side in ("width", "height"))


def test_an_export_that_is_too_large_says_so_at_once_and_blocks_nothing(page, strict_server):
    exports = []
    page.route("**/api/export", lambda route: exports.append(route))
    visit(page, strict_server, query="SELECT * { ?a :birthYear ?b . ?c :birthYear ?d }")
    button(page, "Export CSV").click()
    expect(page.locator(".caution")).to_contain_text("Too large to export")
    assert exports == []
    with page.expect_download() as waiting:
        button(page, "Export the first 1,000").click()
        expect(page.get_by_text("Writing the file")).to_be_visible()
        button(page, "Next page").click()
        expect(page.locator(".pager")).to_contain_text("Rows 26–50")
        exports[0].continue_()
    assert waiting.value.suggested_filename == "results-first-1000.csv"
    assert len(waiting.value.path().read_text().splitlines()) == 1001


def test_on_a_phone_edge_labels_can_be_read_and_the_facts_lie_below_the_graph(page, server):
    page.set_viewport_size({"width": 360, "height": 740})
    visit(page, server, "explain", entities="Humphrey Bogart\nAlfred Hitchcock")
    labels = edge_labels(page)
    assert len(labels) > 4
    assert all(label and pixels > 9.5 for label, pixels in labels)
    rows(page).first.get_by_role("button").nth(1).click()
    expect(page.get_by_role("complementary").get_by_role("heading").first).to_be_in_viewport()
    panel, canvas = page.get_by_role("complementary").bounding_box(), page.locator(".canvas").bounding_box()
    assert canvas["y"] + canvas["height"] <= panel["y"]
    assert page.evaluate("document.documentElement.scrollWidth") == 360

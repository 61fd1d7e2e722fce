"""The Explain tab's routes, in a real browser."""

import csv
import io
import re

from tests.web.browsing import (
    button,
    click_node,
    combobox,
    downloaded,
    drawn,
    expect,
    pick,
    rows,
    until,
    visit,
)

LORRE, BOGART, BERGMAN = "Peter Lorre", "Humphrey Bogart", "Ingrid Bergman"


def expect_routes(page, found):
    assert found.routes
    expect(page.locator(".result-bar:visible").first).to_contain_text(found.message)
    expect(rows(page).locator(".sentence")).to_have_text([route.text for route in found.routes])


def test_it_opens_on_routes_takes_more_entities_and_has_the_papers_a_click_away(page, server, kg):
    visit(page, server, "explain")
    pair = [combobox(page, name).input_value() for name in ("From", "To")]
    expect_routes(page, kg.relate(*pair))
    button(page, "Add an entity").click()
    pick(combobox(page, "And"), "cary", "Cary Grant")
    button(page, "Explain").click()
    expect_routes(page, found := kg.relate(*pair, "Cary Grant"))
    exported = csv.DictReader(io.StringIO(downloaded(page, "Export CSV").decode()))
    assert [row["text"] for row in exported] == [route.text for route in found.routes]
    button(page, "More routes").click()
    expect_routes(page, found := kg.relate(*pair, "Cary Grant", top=20))

    button(page, "Papers' methods").click()
    expect(page.locator(".result-bar").first).to_contain_text(
        kg.explain(*pair, max_length=3).message.partition(". ")[0]
    )
    page.go_back()
    expect_routes(page, found)


def test_a_node_of_a_route_is_avoided_or_related_from(page, server, kg):
    visit(page, server, "explain", entities=f"{LORRE}\n{BERGMAN}")
    rows(page).first.get_by_role("button", name="Casablanca").click()
    button(page, "Avoid").click()
    expect(combobox(page, "Avoid").first).to_have_value("Casablanca")
    until(lambda: "Casablanca" in drawn(page), False)
    page.go_back()
    expect_routes(page, kg.relate(LORRE, BERGMAN))
    click_node(page, "Casablanca")
    button(page, "Relate from here").click()
    expect_routes(page, kg.relate("Casablanca", BERGMAN))


def test_the_url_holds_the_summary_and_similar_pairs_are_by_likeness(page, server, kg):
    found = kg.relate(LORRE, BERGMAN)
    sizes = page.locator(".sizes strong")
    visit(page, server, "explain", entities=f"{LORRE}\n{BERGMAN}")
    button(page, "Summary").click()
    page.get_by_role("checkbox", name=re.compile(r"^studio \d")).check()
    plain, grouped = found.summary().grouped, found.summary(predicates=["studio"]).grouped
    assert plain != grouped
    expect(sizes).to_have_text("{} blocks, {} edges".format(*grouped))
    page.reload()
    expect(sizes).to_have_text("{} blocks, {} edges".format(*grouped))
    page.go_back()
    expect(sizes).to_have_text("{} blocks, {} edges".format(*plain))

    button(page, "Similar pairs").click()
    for choice, by_type in (("likeness", True), ("renown", False)):
        combobox(page, "First").select_option(choice)
        similar = found.similar_pairs(by_type=by_type)
        expect(rows(page).locator(".term")).to_have_text(
            [similar.labels[end] for pair in similar for end in pair[:2]]
        )
    button(page, "To").click()
    expect(rows(page).locator("td:nth-child(3)")).to_have_text(
        sorted(similar.labels[pair.target] for pair in similar)
    )


def test_a_suggestion_and_looking_further_are_buttons(page, server, kg):
    visit(page, server, "explain", status="failed", entities="Fritz Lnag\nKim Novak", max_length=1)
    button(page, "film:Fritz_Lang").click()
    expect(page.get_by_role("heading", name="No route")).to_be_visible()
    button(page, "Look further").click()
    expect(page.get_by_label("Most edges")).to_have_value("2")
    visit(page, server, "explain", entities="Fritz Lang\nKim Novak", max_length=4)
    expect(page.locator(".result-bar:visible").first).to_contain_text("Types were walked too")
    button(page, "Look further").click()
    expect_routes(page, kg.relate("Fritz Lang", "Kim Novak", max_length=5))

    visit(page, server, "explain", **{"from": "Fritz Lang", "to": "Kim Novak"})
    button(page, "Look further").click()
    expect(page.locator(".result-bar").first).to_contain_text(
        kg.explain("Fritz Lang", "Kim Novak", max_length=6).message
    )

    visit(page, server, "explain", source="bike", **{"from": "Spoke", "to": "Bike"})
    button(page, "Try the view owl").click()
    expect(rows(page).locator(".term")).to_have_text(["Spoke", "Wheel", "Bike"])


def test_a_file_of_pairs_gets_routes(page, server, kg):
    visit(page, server, "explain", entities=f"{LORRE}\n{BOGART}", top=1)
    button(page, "A file of pairs").click()
    file = {"name": "pairs.csv", "mimeType": "text/csv", "buffer": f"{LORRE};{BERGMAN}".encode()}
    page.get_by_label("CSV or TSV file").set_input_files(file)
    button(page, "Explain").click()
    expect(page.get_by_text("1 of 1 pair done")).to_be_visible()
    (row,) = csv.DictReader(io.StringIO(downloaded(page, "Download CSV").decode()))
    assert row["text"] == kg.relate(LORRE, BERGMAN).routes[0].text

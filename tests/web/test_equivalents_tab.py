"""The Equivalents tab, in a real browser."""

import csv
import io

import jedipy
from tests.web.browsing import button, downloaded, expect, pick, rows, visit


def test_equivalents_are_ranked_verified_and_opened_as_a_query(page, server):
    with jedipy.sample() as kg:
        expected = kg.equivalents(":wasBornIn/:isLocatedIn", k=3, gamma=1.5, ignore="rdf:type", verify=True)
    best = expected[0]
    assert best.expression == ":countryOfBirth"

    visit(page, server, "equivalents", expression="film:director")
    pick(page.get_by_role("combobox", name="Relation path"), ":wasBornIn/loc", "isLocatedIn")
    page.get_by_label("Paths to show").fill("3")
    page.get_by_label("γ brevity").fill("1.5")
    page.get_by_role("combobox", name="Ignored predicates").fill("rdf:type")
    page.keyboard.press("Tab")
    button(page, "Find equivalents").click()
    cards = page.locator(".card")
    expect(cards.locator("> code")).to_have_text([found.expression for found in expected])
    expect(cards.locator(".score strong")).to_have_text([f"{found.score:.2f}" for found in expected])
    expect(cards.first.get_by_role("listitem")).to_have_count(len(best.examples))

    page.get_by_label("Verify on all pairs").check()
    expect(cards.first).to_contain_text(f"Jaccard{best.overlap.jaccard:.3f}")
    missing = best.overlap.given_pairs - best.overlap.shared_pairs
    expect(cards.first).to_contain_text(f"Missing from this path ({missing})")
    exported = csv.DictReader(io.StringIO(downloaded(page, "Export CSV").decode()))
    assert [float(row["jaccard"]) for row in exported] == [found.overlap.jaccard for found in expected]

    cards.first.get_by_role("link", name="Open as a query").click()
    expect(page.get_by_role("textbox", name="SPARQL query")).to_contain_text("->")
    expect(rows(page).first.locator(".hop")).to_contain_text("countryOfBirth")


def test_it_opens_on_overlap_with_the_papers_score_a_click_away(page, server):
    def expressions(**options):
        found = jedipy.sample().equivalents(":wasBornIn/:isLocatedIn", ignore="rdf:type", **options)
        return [path.expression for path in found]

    assert expressions(rank="overlap") != expressions()
    visit(page, server, "equivalents")
    shown = page.locator(".card > code")
    expect(shown).to_have_text(expressions(rank="overlap"))
    expect(page.locator(".card").first).to_contain_text("Missing from this path")
    page.reload()
    expect(shown).to_have_text(expressions(rank="overlap"))
    button(page, "Paper's score").click()
    expect(shown).to_have_text(expressions())


def test_a_hint_leads_to_overlap_which_says_when_nothing_is_close(page, server):
    visit(page, server, "equivalents", expression="film:year")
    button(page, "Rank by overlap").click()
    expect(page.get_by_text("Nothing is close to film:year")).to_be_visible()


def test_an_ontology_is_compared_by_its_restrictions(page, server):
    visit(page, server, "equivalents", "failed", source="bike", expression=":partOf", rank="overlap")
    page.get_by_label("View", exact=True).locator("visible=true").select_option("owl")
    button(page, "Find equivalents").click()
    expect(page.get_by_text("Nothing is close to :partOf")).to_be_visible()


def test_detours_through_a_class_get_a_hint(page, server):
    visit(page, server, "equivalents", expression=":wasBornIn/:isLocatedIn")
    expect(page.get_by_text("add rdf:type to the ignored predicates")).to_be_visible()


def test_what_is_no_sequence_of_predicates_gets_a_message(page, server):
    visit(page, server, "equivalents", status="failed", expression=":hasChild+")
    expect(page.get_by_role("alert")).to_contain_text("sequence")

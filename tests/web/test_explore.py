"""The overview, and growing a picture from a node, in a real browser."""

import jedipy
from tests.web.browsing import (
    arrows,
    button,
    click_node,
    combobox,
    drawn,
    editor,
    expect,
    field,
    generated,
    node_styles,
    pick,
    rows,
    until,
    visit,
)

LORRE_TO_LANG = "SELECT * { film:Peter_Lorre (^film:starring/film:director){1}-> film:Fritz_Lang }"
DRAW, UNDRAW = "Draw these in the graph", "Take these out of the graph"


def facts_of(page, predicate):
    return page.get_by_role("complementary").get_by_role("group", name=predicate, exact=True)


def test_the_overview_has_what_the_library_says_and_leads_on(page, server):
    info = jedipy.sample().info()
    visit(page, server, "overview")
    expect(page.get_by_role("heading", name=f"{info.triples:,} triples")).to_be_visible()
    hubs = page.get_by_role("region", name="Hubs").get_by_role("link")
    expect(hubs).to_have_text([f"{info.labels[hub]} {edges}" for hub, edges in info.hubs.items()])
    hubs.first.click()
    expect(page.get_by_role("complementary", name="Fritz Lang")).to_be_visible()
    until(lambda: ("Fritz Lang", "Vienna") in arrows(page), True)
    page.go_back()
    page.get_by_role("region", name="Predicates").get_by_role("link", name="hasChild").click()
    expect(page.get_by_text("218 rows")).to_be_visible()
    page.get_by_role("link", name="Help").click()
    expect(page.get_by_role("region", name="Help")).to_contain_text(f"{server.url}sparql")


def test_a_node_is_expanded_hidden_and_coloured_beside_its_facts(page, server):
    visit(page, server, query=LORRE_TO_LANG)
    first = drawn(page)
    click_node(page, "M")
    panel, canvas = page.get_by_role("complementary").bounding_box(), page.locator(".canvas").bounding_box()
    assert canvas["x"] + canvas["width"] <= panel["x"]

    facts_of(page, "studio").get_by_role("button", name=DRAW).click()
    assert ("M", "Nero-Film") in arrows(page)
    facts_of(page, "director").get_by_role("button", name="Fritz Lang").click()
    facts_of(page, "wasBornIn").get_by_role("button", name=DRAW).click()
    assert drawn(page) == first | {"Nero-Film", "Vienna"}

    button(page, "Colour by type").click()
    legend = page.get_by_role("list", name="Types").get_by_role("listitem")
    expect(legend).to_have_count(5)
    assert set(legend.all_inner_texts()) == {"Actor", "Film", "Writer", "Studio", "City"}
    assert len(set(node_styles(page, "border-color").values())) == 5

    button(page, "Hide").click()
    assert drawn(page) == {"Peter Lorre", "M", "Nero-Film", "Vienna"}
    button(page, "Show 1 hidden node").click()
    button(page, "Back").click()
    facts_of(page, "studio").get_by_role("button", name=UNDRAW).click()
    assert drawn(page) == first | {"Vienna"}

    button(page, "Relate from here").click()
    expect(combobox(page, "From")).to_have_value("M")
    expect(combobox(page, "To")).to_be_focused()


def test_the_neighbours_of_a_hub_are_counted_paged_and_drawn(page, server):
    visit(page, server, "overview", source="town")
    pick(combobox(page, "Explore from a node"), "ul", "Ulm")
    people = facts_of(page, "livesIn")
    expect(people).to_contain_text("5,100")
    button(page, "List them").click()
    button(page, "Next values").click()
    expect(people).to_contain_text("13–24 of 5,100")
    second_page = [f"P{number:04}" for number in range(12, 24)]
    expect(people.locator(".term")).to_have_text(second_page)
    people.get_by_role("button", name=DRAW).click()
    assert drawn(page) == {"Ulm", *second_page}
    last = {
        "term": "<http://dbpedia.org/resource/Ulm>",
        "predicate": "<http://town.example/livesIn>",
        "page": 424,
    }
    reply = server.api("neighbours", sources=["town"], backward=True, **last).json
    assert (reply["terms"][-1]["label"], reply["more"]) == ("P5099", False)

    visit(page, server, "overview", node="Germany")
    born = facts_of(page, "isLocatedIn")
    expect(born.locator(".term:not(.more)")).to_have_count(8)
    first = born.locator(".term:not(.more)").all_inner_texts()
    born.get_by_role("button", name="more").click()
    expect(born.locator(".term")).to_have_count(12)
    assert born.locator(".term").all_inner_texts()[:8] == first


def test_an_ontology_is_explored_and_queried_by_its_restrictions(page, server):
    visit(page, server, "overview", source="bike", node="Spoke")
    until(lambda: arrows(page), {("Spoke", "Wheel"), ("Spoke", "Rod")})
    visit(page, server, source="bike", query="SELECT * { :Spoke :partOf-> :Bike }")
    page.get_by_text("Shortest, cheapest, view, avoid").click()
    field(page, 1, "View").select_option("owl")
    button(page, "Run").click()
    expect(rows(page).locator(".term")).to_have_text(["Spoke", "Wheel", "Bike"])


def test_simple_mode_finds_the_cheapest_and_avoids_a_node(page, server):
    visit(page, server, source="routes", query="SELECT * { :Ashport :road-> :Kingsquay }")
    page.get_by_text("Shortest, cheapest, view, avoid").click()
    field(page, 1, "Keep").select_option("CHEAPEST")
    expect(field(page, 1, "Cost")).to_have_value("km")
    page.get_by_label("How many").fill("2")
    button(page, "Run").click()
    costs = rows(page).locator("td:last-child")
    expect(costs).to_have_text(["41", "45"])

    click_node(page, "Foxley")
    button(page, "Avoid").click()
    expect(generated(page)).to_contain_text("NOT IN (:Foxley)")
    expect(costs.first).to_have_text("45")
    pick(field(page, 1, "Avoid").last, "coldw", "Coldwell")
    button(page, "Run").click()
    expect(costs.first).not_to_have_text("45")
    assert drawn(page).isdisjoint({"Foxley", "Coldwell"})
    page.reload()
    expect(field(page, 1, "Avoid").nth(1)).to_have_value("Coldwell")


def test_a_query_that_no_form_can_say_avoids_a_node_too(page, server):
    visit(
        page,
        server,
        source="routes",
        query="SELECT * { :Ashport (ANY CHEAPEST _-> AS ?way COST :km AS ?km) :Kingsquay }",
    )
    click_node(page, "Elmstead")
    button(page, "Avoid").click()
    expect(editor(page)).to_contain_text("FILTER(?via != :Elmstead)")
    expect(rows(page).locator("td:last-child")).to_have_text("50")

"""Completion, messages that act, and keeping what was typed, in a real browser."""

from tests.web.browsing import (
    button,
    combobox,
    editor,
    expect,
    field,
    generated,
    pick_completion,
    rows,
    settle,
    visit,
)


def test_enter_and_tab_take_the_only_or_the_highlighted_completion(page, server):
    visit(page, server, query="SELECT * { ?ancestor :hasChild-> ?x }")
    subject, target = field(page, 1, "Subject"), field(page, 1, "Object")
    for key in ("Enter", "Tab"):
        subject.fill("margre")
        expect(page.get_by_role("listbox").get_by_role("option", selected=True)).to_have_count(1)
        subject.press(key)
        expect(subject).to_have_value("Margrethe II of Denmark")
    expect(field(page, 1, "Predicate")).to_be_focused()
    target.fill("george")
    second = page.get_by_role("listbox").locator("li > span").nth(1).inner_text()
    for key in ("ArrowDown", "ArrowDown", "Tab"):
        target.press(key)
    expect(target).to_have_value(second)
    subject.fill("?ancestor")
    target.fill("?a")
    target.press("Tab")
    expect(target).to_have_value("?a")


def test_the_editor_knows_the_new_keywords_and_completes_with_prefixed_names(page, server):
    visit(page, server, source="town", mode="advanced", query="ASK {}")
    editor(page).fill("SELECT * { ")
    for typed, offered in [("P0007", "dbr:P0007"), (" (ANY chea", "CHEAPEST"), (" lives", ":livesIn")]:
        editor(page).press_sequentially(typed)
        pick_completion(page, offered)
    assert editor(page).locator(".cm-line").all_inner_texts()[:2] == [
        "PREFIX : <http://town.example/>",
        "PREFIX dbr: <http://dbpedia.org/resource/>",
    ]
    expect(editor(page)).to_contain_text("dbr:P0007 (ANY CHEAPEST :livesIn")
    editor(page).fill("OVER COST PER")
    expect(editor(page).locator(".token-keyword")).to_have_count(3)


def test_the_messages_of_a_query_act(page, server):
    visit(page, server, query="SELECT * { :Viktoria :hasChild{1,2}-> :George_VI }")
    button(page, ":Victoria").click()
    expect(generated(page)).to_contain_text(":Victoria :hasChild{1,2}")
    button(page, "Look further").click()
    expect(rows(page)).to_have_count(1)

    field(page, 1, "Predicate").fill("hasChlid")
    button(page, "Run").click()
    page.get_by_role("alert").get_by_role("button", name="hasChild").click()
    expect(rows(page)).to_have_count(1)

    visit(page, server, source="town", status="failed", query="ASK { ?who :livesIn ?town }")
    button(page, "Add that line").click()
    expect(page.get_by_role("heading", name="Yes")).to_be_visible()

    visit(page, server, query="SELECT * { :Victoria (:hasChild-> THROUGH ?n { FILTER(?n != ?typo) }) ?x }")
    expect(page.locator(".caution")).to_contain_text("Nothing binds ?typo")


def test_a_search_that_finds_too_much_offers_the_shortest(page, strict_server):
    query = "SELECT ?path1 { :George_II (_|^_)-> :Margrethe_II } ORDER BY STR(?path1)"
    visit(page, strict_server, status="failed", query=query)
    button(page, "Keep only one best path").click()
    expect(rows(page)).to_have_count(1)


def test_nothing_typed_is_lost_and_what_was_run_comes_back(page, server):
    first, second = (f"SELECT * {{ :Victoria :hasChild{{{n}}}-> ?x }}" for n in (1, 2))
    visit(page, server, mode="advanced", query=first)
    children = rows(page).count()
    editor(page).fill(second)
    editor(page).press("Control+Enter")
    expect(rows(page)).not_to_have_count(children)

    editor(page).fill("ASK { half done")
    page.get_by_role("link", name="Explain").click()
    settle(page)
    combobox(page, "From").fill("somebody")
    combobox(page, "Source").select_option("gossip")
    expect(combobox(page, "From")).to_have_value("somebody")
    combobox(page, "Source").select_option("sample")
    page.get_by_role("link", name="Query").click()
    expect(editor(page)).to_have_text("ASK { half done")
    combobox(page, "Source").select_option("odd")
    expect(editor(page)).to_have_text("ASK { half done")
    editor(page).fill("ASK { for odd")
    combobox(page, "Source").select_option("sample")
    expect(editor(page)).to_have_text("ASK { half done")

    page.evaluate("history.go(-7)")
    expect(editor(page)).to_have_text(first)
    expect(rows(page)).to_have_count(children)
    page.reload()
    button(page, "History").click()
    entries = page.get_by_role("region", name="History").get_by_role("listitem")
    expect(entries.filter(has_text="not run").locator("code")).to_have_text(
        ["ASK { for odd", "ASK { half done"]
    )
    entries.filter(has_text=second).get_by_role("button").click()
    expect(editor(page)).to_have_text(second)
    expect(rows(page)).not_to_have_count(children)

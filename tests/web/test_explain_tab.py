"""The Explain tab, in a real browser."""

import csv
import io
import re

from tests.web.browsing import button, click_node, downloaded, expect, node_places, pick, rows, settle, visit

LANG, LORRE, HARBOU = "Fritz Lang", "Peter Lorre", "Thea von Harbou"
PAIR = {"from": LANG, "to": LORRE}


def expect_paths(page, explanation):
    assert explanation.paths
    expect(page.locator(".result-bar").first).to_contain_text(explanation.message)
    nodes = [explanation.labels[node] for path in explanation.paths[:25] for node in path.nodes]
    expect(rows(page).locator(".term")).to_have_text(nodes)


def choose(page, name, value):
    page.get_by_role("combobox", name=name, exact=True).select_option(value)


def test_searches_rankings_and_selections_give_what_the_library_gives(page, server, kg):
    visit(page, server, "explain", **PAIR)
    pick(page.get_by_role("combobox", name="To", exact=True), "harbou", HARBOU)
    page.get_by_label("Paths to keep").fill("4")
    button(page, "Explain").click()
    options = {"top": 4}
    expect_paths(page, kg.explain(LANG, HARBOU, **options))
    for name, option, value in [
        ("Ranking", "rank", "mmr"),
        ("Ranking", "rank", "pfitf"),
        ("Selection", "select", "top+diverse"),
        ("Selection", "select", "top"),
        ("Search", "search", "similar"),
    ]:
        choose(page, name, value)
        options[option] = value
        expect_paths(page, explanation := kg.explain(LANG, HARBOU, **options))

    page.reload()
    expect_paths(page, explanation)
    button(page, "Compare with the full search").click()
    expect(page.get_by_text(f"nDCG@4 {explanation.ndcg():.2f}")).to_be_visible()
    exported = csv.DictReader(io.StringIO(downloaded(page, "Export CSV").decode()))
    assert [row["terms"] for row in exported] == [str(path) for path in explanation.paths]


def test_the_schema_search_takes_target_predicates(page, server, kg):
    visit(page, server, "explain", **PAIR)
    choose(page, "Search", "schema")
    pick(page.get_by_role("combobox", name="Target predicates"), "film:director, star", "starring")
    button(page, "Explain").click()
    expect_paths(
        page, kg.explain(LANG, LORRE, search="schema", predicates=["film:director", "film:starring"])
    )


def test_ticking_regroups_the_summary_and_a_block_opens_to_its_members(page, server, kg):
    explanation = kg.explain(LANG, "F. W. Murnau", max_length=4)
    visit(page, server, "explain", max_length=4, **{"from": LANG, "to": "F. W. Murnau"})
    button(page, "Summary").click()
    sizes = []
    for tick, chosen in [
        (None, {}),
        ("Studio", {"types": ["Studio"]}),
        ("director", {"types": ["Studio"], "predicates": ["director"]}),
    ]:
        if tick:
            page.get_by_role("checkbox", name=re.compile(rf"^{tick} \d")).check()
        summary = explanation.summary(**chosen)
        expect(page.locator(".sizes strong")).to_have_text("{} blocks, {} edges".format(*summary.grouped))
        sizes.append(summary.grouped)
    assert len(set(sizes)) == 3

    largest = max(summary.blocks, key=lambda block: len(block.members))
    label = page.get_by_role("group", name="Blocks").get_by_role("button").first.inner_text()
    assert label in node_places(page)
    click_node(page, label)
    members = page.get_by_role("complementary").get_by_role("listitem")
    expect(members).to_have_text([summary.labels[member] for member in largest.members])


def test_query_by_example_finds_similar_pairs(page, server, kg):
    similar = kg.explain(LANG, LORRE).similar_pairs(0, by_type=True)
    names = [similar.labels[end] for pair in similar for end in pair[:2]]
    visit(page, server, "explain", **PAIR)
    button(page, "Similar pairs").click()
    expect(rows(page).locator(".term")).to_have_text(names)
    expect(page.locator(".query-card pre")).to_have_text(similar.query)

    page.get_by_role("link", name="Open as a query").click()
    expect(page.get_by_role("columnheader", name="?target")).to_be_visible()
    page.get_by_role("link", name="Explain").click()
    rows(page).first.get_by_role("button", name="Explain").click()
    expect_paths(page, kg.explain(*similar[0][:2]))


def test_joining_a_second_source_connects_two_strangers(page, server):
    visit(page, server, "explain", max_length=1, **{"from": LANG, "to": "Federico Fellini"})
    expect(page.get_by_role("heading", name="No path")).to_be_visible()
    page.get_by_role("checkbox", name="gossip").check()
    button(page, "Explain").click()
    expect(rows(page).locator(".hop")).to_have_text(re.compile("admired.*gossip"))

    page.get_by_role("combobox", name="From").fill("Fritz Lnag")
    button(page, "Explain").click()
    settle(page, "failed")
    expect(page.get_by_role("alert")).to_contain_text("Fritz_Lang")


def test_a_file_of_pairs_comes_back_as_csv_with_its_bad_rows_reported(page, server, tmp_path):
    pairs = tmp_path / "pairs.tsv"
    text = f"source\ttarget\r\n{LANG}\t{LORRE}\r\n=Nobody\t{LANG}\r\nVictor Sjöström\tIngmar Bergman\r\n"
    pairs.write_bytes(text.encode("utf-16"))
    visit(page, server, "explain", top=1, **PAIR)
    button(page, "A file of pairs").click()
    page.get_by_label("CSV or TSV file").set_input_files(pairs)
    button(page, "Explain").click()
    expect(page.get_by_text("3 of 3 pairs done")).to_be_visible()
    expect(page.get_by_role("progressbar")).to_have_js_property("position", 1)
    expect(page.locator(".caution")).to_contain_text("Line 3")
    result = csv.DictReader(io.StringIO(downloaded(page, "Download CSV").decode("utf-8-sig")))
    assert [(row["source"], row["status"]) for row in result] == [
        (LANG, "ok"),
        ("'=Nobody", "error"),
        ("Victor Sjöström", "ok"),
    ]

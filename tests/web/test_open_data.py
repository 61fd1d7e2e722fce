"""Opening one's own data, and its overview, in a real browser."""

import gzip

from jedipy.opening import SAMPLE_FOLDER
from tests.support.proxy import run_proxy
from tests.web.browsing import button, combobox, edge_labels, expect, field, pick, rows, visit

AIRPORTS = (
    "~id,~label,code,desc\n1,airport,AUS,Austin Bergstrom\n2,airport,DFW,Dallas\n3,airport,ANC,Anchorage\n"
)
FLIGHTS = "~id,~from,~to,~label,dist:int\n7,1,2,route,190\n8,2,3,route,3038\n9,1,3,route,3300\n"

DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  const drop = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
  document.querySelector("main").dispatchEvent(drop);
}"""


def as_operator(page, server):
    page.goto(server.link)
    expect(rows(page)).to_have_count(3)


def choose_files(page, files):
    button(page, "Open data").click()
    page.get_by_label("Files", exact=True).set_input_files(
        [{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()]
    )


def test_two_tables_are_opened_shown_queried_and_closed(page, own_server):
    requests = []
    page.on("request", lambda request: requests.append(request))
    as_operator(page, own_server)
    choose_files(
        page,
        {"air-nodes.csv": AIRPORTS.encode("utf-16"), "air-edges.csv.gz": gzip.compress(FLIGHTS.encode())},
    )
    expect(page.get_by_role("heading", name="air", exact=True)).to_be_visible()
    expect(page.get_by_role("region", name="Hubs").get_by_role("link")).to_have_text(
        ["AUS 2", "DFW 2", "ANC 2"]
    )
    expect(page.get_by_role("region", name="On the edges")).to_contain_text("dist 3")

    page.get_by_role("link", name="The cheapest routes").click()
    expect(field(page, 1, "Cost")).to_have_value("dist")
    pick(field(page, 1, "Subject"), "bergst", "AUS")
    pick(field(page, 1, "Object"), "anc", "ANC")
    button(page, "Run").click()
    expect(rows(page).locator("td:last-child")).to_have_text(["3228", "3300"])
    expect(rows(page).first.locator(".cost")).to_have_text(["190", "3,038"])
    assert {label for label, _ in edge_labels(page)} == {"route (190)", "route (3,038)", "route (3,300)"}

    (key,) = own_server.key.values()
    assert not any(key in request.url + request.headers.get("referer", "") for request in requests)
    assert (key in page.url, page.context.cookies()) == (False, [])
    page.reload()
    expect(rows(page)).to_have_count(2)
    shared = page.url
    page.get_by_role("link", name="Overview").click()
    button(page, "Close this source").click()
    expect(combobox(page, "Source")).to_have_value("sample")
    expect(page.get_by_role("option", name="air", exact=True)).to_have_count(0)
    page.goto(shared)
    expect(page.get_by_text("“air”, which is not open here")).to_be_visible()


def test_a_dropped_file_tells_its_faults_and_can_be_read_otherwise(page, own_server):
    as_operator(page, own_server)
    text = '<urn:a> <urn:p> <urn:b> .\nbad\n<urn:a> <http://www.w3.org/2000/01/rdf-schema#label> "Ei"@de .'
    page.evaluate(DROP, ["faulty.nt", text])
    expect(page.get_by_role("alert")).to_contain_text("faulty.nt, line 2")
    button(page, "Skip what is bad").click()
    expect(page.locator(".about .caution")).to_contain_text("Skipped 1 bad statement")
    expect(page.get_by_role("region", name="Hubs")).to_contain_text("Ei")

    choose_files(page, {"trials.csv": b"drug,year,phase,disease\naspirin,1999,2,pain\n"})
    expect(page.get_by_role("alert")).to_contain_text("--columns")
    page.get_by_label("A table's columns").fill("subject=drug,object=disease")
    button(page, "Read again").click()
    expect(page.get_by_role("region", name="Hubs")).to_contain_text("aspirin")

    choose_files(page, {"large.nt": b"#" * (7 << 20)})
    expect(page.get_by_role("alert")).to_contain_text("7.0 MB, and the page takes 6")


def test_an_endpoint_is_opened_with_progress(page, own_server, oxigraph_url, tmp_path):
    (tmp_path / "a.nt").write_text("<urn:a> <urn:p> <urn:b> .\n")
    as_operator(page, own_server)
    with run_proxy(oxigraph_url(tmp_path / "a.nt"), delay=0.3) as proxy:
        button(page, "Open data").click()
        page.get_by_label("Or a SPARQL endpoint").fill(proxy.url)
        button(page, "Connect").click()
        expect(page.get_by_role("progressbar")).to_be_visible()
        proxy.delay = 0
        expect(page.get_by_role("heading", name="1 triple")).to_be_visible()
        button(page, "Close this source").click()
        expect(combobox(page, "Source")).to_have_value("sample")


def test_a_visitor_is_told_whose_it_is_until_the_link_is_followed(page, own_server, strict_server):
    visit(page, own_server, "overview", source="sample-routes")
    expect(button(page, "Close this source")).to_have_count(0)
    page.evaluate(DROP, ["routes.csv", (SAMPLE_FOLDER / "routes.csv").read_text()])
    expect(page.get_by_role("dialog")).to_contain_text("Only the person who started the server")
    page.goto(own_server.link)
    expect(page.get_by_role("dialog")).to_contain_text("up to 6 MB")

    visit(page, strict_server, "overview")
    expect(button(page, "Open data")).to_have_count(0)

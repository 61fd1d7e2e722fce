import pytest
from jedipy_webui.app import has_bundle

import jedipy
from tests.support import needs
from tests.web.serving import serving

ODD = r"""
@prefix : <http://odd.example/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:start rdfs:label "<img src=x onerror='window.marked=1'>" ; :next <javascript:window.marked=1> ; a :Kind .
<javascript:window.marked=1> rdfs:label "</svg><script>window.marked=1</script>" ; :next :end .
:end rdfs:label "=1+1" ; :count 0 ; :note "", "bell\u0007" .
:next rdfs:label "<b>next</b>" .
:Kind rdfs:label "<i>kind</i>" .
:Kurt_Gödel :knows :start .
"""

# One more fact about two people of the sample, under other names.
GOSSIP = """
@prefix : <http://gossip.example/> .
@prefix film: <http://example.org/films/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
:lang owl:sameAs film:Fritz_Lang ; :admired :fellini .
:fellini owl:sameAs film:Federico_Fellini .
"""

BIKE = """
@prefix : <http://bike.example/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:Spoke rdfs:subClassOf :Rod, [ owl:onProperty :partOf ; owl:someValuesFrom :Wheel ] .
:Wheel rdfs:subClassOf [ owl:onProperty :partOf ; owl:someValuesFrom :Bike ] .
"""

# No prefixes, and a hub with more neighbours than the server fetches at once.
TOWN = "".join(
    f"<http://dbpedia.org/resource/P{number:04}> "
    "<http://town.example/livesIn> <http://dbpedia.org/resource/Ulm> .\n"
    for number in range(5100)
)


@pytest.fixture(scope="module")
def kg():
    with jedipy.sample() as sample:
        yield sample


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The bundled data and some small sources, with the default limits and ample time."""
    folder = tmp_path_factory.mktemp("served")
    named = []
    for name, text in {"odd": ODD, "gossip": GOSSIP, "bike": BIKE, "town": TOWN}.items():
        (folder / f"{name}.ttl").write_text(text, encoding="utf-8")
        named += ["-d", f"{name}={folder / name}.ttl"]
    with serving("-d", "sample", *named, "-d", "routes=sample-routes", "--timeout", 100) as running:
        yield running
        assert "Traceback" not in running.log.read_text()


@pytest.fixture(scope="session")
def strict_server():
    """The bundled data under low limits, open to one more host name and origin."""
    limits = ["--limit", "rows=5000", "--limit", "query_length=2000", "--limit", "budget=10"]
    access = ["--allow-host", "kg.example", "--cors", "https://app.example", "--no-open-data"]
    with serving("--timeout", 2, "--reply-megabytes", 1, *limits, *access) as running:
        yield running


@pytest.fixture(scope="session")
def own_server():
    """For opening data. Its operator has a token for their own endpoints, and reads German."""
    options = ["--upload-megabytes", 6, "--language", "de", "--cors", "*", "--timeout", 100]
    with serving(*options, environment={"JEDIPY_TOKEN": "the-operators-token"}) as running:
        yield running
        assert "Traceback" not in running.log.read_text()


@pytest.fixture(scope="session")
def browser():
    needs.package("playwright")
    from playwright.sync_api import expect, sync_playwright

    if not has_bundle():
        needs.missing("needs the page's bundle: install jedipy again, or see docs/web.md")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=needs.program("chromium"))


@pytest.fixture
def page(browser):
    """A page that fails its test if it logs an error or a warning, or asks anything of another host."""
    problems = []
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    page.on("console", lambda message: message.type in ("error", "warning") and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    own = ("http://127.0.0.1:", "blob:", "data:")
    page.on("request", lambda request: request.url.startswith(own) or problems.append(request.url))
    yield page
    page.close()
    assert not problems, "\n".join(problems)

"""What the browser tests do to the page, and read from it."""

import time
from urllib.parse import urlencode

_CANVAS = "document.querySelector('.workspace:not([hidden]) .canvas')._cyreg.cy"


def expect(locator):
    # Imported late, so that it is the browser fixture that reports a missing Playwright.
    from playwright import sync_api

    return sync_api.expect(locator)


def visit(page, server, tab="query", status="done", **parameters):
    page.goto(f"{server.url}#{tab}?{urlencode(parameters)}")
    settle(page, status)


def settle(page, status="done"):
    expect(page.locator(".results > .outcome:visible")).to_have_attribute("data-status", status)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def rows(page):
    return page.locator("tbody tr:visible")


def field(page, number, name):
    return page.get_by_role("group", name=f"Pattern {number}").get_by_role("combobox", name=name, exact=True)


def combobox(page, name):
    return page.get_by_role("combobox", name=name, exact=True)


def generated(page):
    return page.locator(".generated pre:visible")


def editor(page):
    return page.get_by_role("textbox", name="SPARQL query")


def pick(field, typed, suggestion):
    field.fill(typed)
    field.page.get_by_role("listbox").get_by_text(suggestion, exact=True).first.click()


def pick_completion(page, name):
    """In the editor, where an earlier keystroke's list stays, greyed out, until the next has come."""
    current = page.locator(".cm-tooltip-autocomplete:not(.cm-tooltip-autocomplete-disabled)")
    current.get_by_role("option", name=name).first.click()


def node_styles(page, style):
    """That style of each node of the graph, by its label."""
    return dict(
        page.evaluate(f"name => {_CANVAS}.nodes().map(n => [n.data('item').label, n.style(name)])", style)
    )


def node_places(page):
    return dict(page.evaluate(f"{_CANVAS}.nodes().map(n => [n.data('item').label, n.renderedPosition()])"))


def arrows(page):
    labels = "e => [e.source(), e.target()].map(end => end.data('item').label)"
    return {tuple(ends) for ends in page.evaluate(f"{_CANVAS}.edges().map({labels})")}


def edge_labels(page):
    """Each edge's label, and how many pixels high it is on the screen."""
    return page.evaluate(
        f"{_CANVAS}.edges().map(e => [e.style('label'), e.numericStyle('font-size') * e.cy().zoom()])"
    )


def drawn(page):
    """The labels of the graph's nodes."""
    return set(node_places(page))


def until(read, wanted):
    """Wait for what no locator can see, such as the canvas."""
    deadline = time.monotonic() + 30
    while (found := read()) != wanted:
        assert time.monotonic() < deadline, f"{found} is not {wanted}"
        time.sleep(0.03)


def click_node(page, label):
    # The graph is laid out again in the frame after its pane has changed size.
    page.evaluate(
        "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))"
    )
    page.locator(".canvas:visible").click(position=node_places(page)[label])


def downloaded(page, name):
    with page.expect_download() as waiting:
        button(page, name).click()
    return waiting.value.path().read_bytes()

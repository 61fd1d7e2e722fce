"""A query's answer as the body of a reply."""

from collections.abc import Iterable, Iterator, Mapping
from tempfile import SpooledTemporaryFile
from typing import IO, cast

from flask import Response, request
from rdflib import Graph
from werkzeug.wsgi import wrap_file

from jedipy.internal import Answer
from jedipy.model.errors import LimitExceeded, UsageError
from jedipy.model.run import Run
from jedipy.render.cells import NOT_XML
from jedipy.render.graph_formats import json_ld, ntriples, turtle
from jedipy.render.results import Row, write_boolean, write_rows
from jedipy_webui.site import current_site

# Media types and their formats; the first is for a client that takes any.
RESULT_TYPES = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/json": "json",
    "application/xml": "xml",
    "text/xml": "xml",
}
GRAPH_TYPES = {
    "text/turtle": "turtle",
    "application/n-triples": "nt",
    "application/rdf+xml": "xml",
    "application/ld+json": "json-ld",
    "application/json": "json-ld",
    "application/xml": "xml",
    "text/plain": "nt",
}

_MEGABYTE = 1 << 20


def write_result(answer: Answer, format: str, run: Run, *, spreadsheet: bool = False) -> Iterator[str]:
    """The answer to a SELECT or ASK query."""
    if answer.boolean is not None:
        return write_boolean(format, answer.boolean)
    return write_rows(format, answer.variables, _limited(answer.rows, run), spreadsheet=spreadsheet)


def write_graph(graph: Graph, format: str, prefixes: Mapping[str, str]) -> Iterable[str]:
    if format == "turtle":
        return turtle(graph, prefixes)
    if format == "nt":
        return ntriples(graph)
    if format == "json-ld":
        return json_ld(graph)
    try:
        text = graph.serialize(format="xml")
    except ValueError:
        text = None
    if text is None or NOT_XML.search(text):
        raise UsageError("The result holds a term that this format cannot carry. Ask for text/turtle.")
    return [text]


def whole_reply(chunks: Iterable[str], media_type: str, run: Run) -> Response:
    """Write all of the body before sending any, so that a late failure is an error and not a cut reply."""
    megabytes = current_site().reply_megabytes
    body = SpooledTemporaryFile(_MEGABYTE)  # noqa: SIM115 - the server closes it once it is sent
    size = 0
    try:
        for chunk in chunks:
            run.check()
            size += body.write(chunk.encode(errors="backslashreplace"))
            if size > megabytes * _MEGABYTE:
                raise LimitExceeded(
                    f"The reply is larger than {megabytes} MB. Narrow the query, or ask the server's "
                    "operator to raise --reply-megabytes."
                )
    except BaseException:
        body.close()
        raise
    body.seek(0)
    reply = Response(wrap_file(request.environ, cast(IO[bytes], body)), mimetype=media_type)
    reply.content_length = size
    reply.direct_passthrough = True
    return reply


def _limited(rows: Iterable[Row], run: Run) -> Iterator[Row]:
    for count, row in enumerate(rows, 1):
        run.limits.enforce("rows", count, "rows in the result")
        yield row

"""/sparql: the query operation of the SPARQL 1.1 Protocol."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar
from urllib.parse import parse_qsl

from flask import Blueprint, Response, request
from rdflib import Graph
from werkzeug.datastructures import MIMEAccept, MultiDict
from werkzeug.exceptions import NotAcceptable, UnsupportedMediaType

from jedipy.model.errors import EndpointError, JediError, QueryTimeout, UsageError
from jedipy.model.run import Run
from jedipy_webui.replies import GRAPH_TYPES, RESULT_TYPES, whole_reply, write_graph, write_result
from jedipy_webui.service_description import PREFIXES, describe_service
from jedipy_webui.site import current_site, graph_of, new_run

T = TypeVar("T")
Parameters = MultiDict[str, str]

_FORM = "application/x-www-form-urlencoded"
_QUERY = "application/sparql-query"
_UPDATE = "application/sparql-update"
_READ_ONLY = "This endpoint is read-only: it answers queries, and takes no updates."

protocol = Blueprint("protocol", __name__)


@protocol.route("/sparql", methods=["GET", "POST"], strict_slashes=False)
def sparql() -> Response:
    parameters = _parameters()
    text = _single(parameters, "query")
    source = current_site().source(_single(parameters, "source"))
    run = new_run()
    if text is None and request.method != "POST":
        return _graph_reply(describe_service(_own_url()), PREFIXES, run)
    if text is None:
        raise UsageError("The request has no query. Send it as the parameter 'query'.")
    answer = graph_of(source, run=run).answer(
        text,
        k=_number(parameters, "k", int, "a whole number of 1 or more"),
        lambda_=_number(parameters, "lambda", float, "a number from 0 to 1"),
        view=_single(parameters, "view") or "plain",
        base=_own_url(),
        from_visitor=True,
        default_graphs=parameters.getlist("default-graph-uri"),
        named_graphs=parameters.getlist("named-graph-uri"),
    )
    if answer.graph is not None:
        reply = _graph_reply(answer.graph, answer.prefixes, run)
    else:
        media_type = _negotiate(RESULT_TYPES)
        reply = whole_reply(write_result(answer, RESULT_TYPES[media_type], run), media_type, run)
    reply.headers["X-Jedi-Exact"] = "true" if run.exact else "false"
    return reply


@protocol.after_request
def _vary(reply: Response) -> Response:
    reply.vary.add("Accept")
    return reply


@protocol.errorhandler(JediError)
def _refuse(error: JediError) -> Response:
    status = 503 if isinstance(error, QueryTimeout) else 502 if isinstance(error, EndpointError) else 400
    return Response(f"{error}\n".encode(errors="backslashreplace"), status, mimetype="text/plain")


def _own_url() -> str:
    """As the visitor wrote it. A proxy that ends TLS says so in a header, whose first value counts."""
    forwarded = re.search(
        r'(?:^|;) *proto="?(\w+)', request.headers.get("Forwarded", "").partition(",")[0], re.IGNORECASE
    )
    scheme = forwarded[1] if forwarded else request.headers.get("X-Forwarded-Proto", "").partition(",")[0]
    return (
        re.sub("^http:", "https:", request.base_url)
        if scheme.strip().lower() == "https"
        else request.base_url
    )


def _graph_reply(graph: Graph, prefixes: Mapping[str, str], run: Run) -> Response:
    media_type = _negotiate(GRAPH_TYPES)
    return whole_reply(write_graph(graph, GRAPH_TYPES[media_type], prefixes), media_type, run)


def _parameters() -> Parameters:
    """Those of the URL and of the body. Flask's own would replace what is not UTF-8, and so alter a query."""
    if request.method == "POST":
        _check_content_type()
    try:
        pairs = parse_qsl(request.query_string.decode(), errors="strict")
        if request.method == "POST":
            body = request.get_data().decode("utf-8-sig")
            pairs += [("query", body)] if request.mimetype == _QUERY else parse_qsl(body, errors="strict")
    except UnicodeDecodeError:
        raise UsageError("The request is not in UTF-8, as the SPARQL Protocol requires.") from None
    parameters = MultiDict(pairs)
    if "update" in parameters:
        raise UsageError(_READ_ONLY)
    return parameters


def _check_content_type() -> None:
    if request.mimetype == _UPDATE:
        raise UsageError(_READ_ONLY)
    if request.mimetype not in (_FORM, _QUERY):
        raise UnsupportedMediaType(f"Send a query with the Content-Type {_QUERY} or {_FORM}.")
    if request.mimetype_params.get("charset", "utf-8").lower() not in ("utf-8", "utf8", "us-ascii"):
        raise UnsupportedMediaType("Send the query in UTF-8, as the SPARQL Protocol requires.")


def _single(parameters: Parameters, name: str) -> str | None:
    if len(parameters.getlist(name)) > 1:
        raise UsageError(f"Give the parameter '{name}' only once.")
    return parameters.get(name)


def _number(parameters: Parameters, name: str, read: Callable[[str], T], wanted: str) -> T | None:
    text = _single(parameters, name)
    try:
        return None if text is None else read(text)
    except ValueError:
        raise UsageError(f"{name} must be {wanted}, not {str(text)[:40]!r}.") from None


def _negotiate(offered: Mapping[str, str]) -> str:
    # A parameter such as charset would keep a type from matching.
    accepted = [(value.partition(";")[0], quality) for value, quality in request.accept_mimetypes]
    chosen = MIMEAccept(accepted or [("*/*", 1)]).best_match(offered)
    if chosen is None:
        raise NotAcceptable(f"This answer can be had as: {', '.join(offered)}.")
    return chosen

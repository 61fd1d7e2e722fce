"""What the page sends, and the parts that its replies share."""

import inspect
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from flask import g, request
from rdflib.term import Literal, Node, URIRef
from werkzeug.exceptions import BadRequest

from jedipy import browsing
from jedipy.model import errors
from jedipy.model.names import local_name
from jedipy.model.path import Path, path_in
from jedipy.model.run import Run
from jedipy.model.spelling import spell
from jedipy_webui.cautions import cautions
from jedipy_webui.site import current_site, graph_of
from jedipy_webui.sources import ServedSource

T = TypeVar("T")
Json = dict[str, Any]

_LONGEST_LABEL = 1000
_KINDS = {
    errors.QuerySyntaxError: "syntax",
    errors.QueryTimeout: "timeout",
    errors.LimitExceeded: "limit",
    errors.EndpointError: "source",
    errors.DataError: "data",
}


def given(name: str, kind: type[T], default: T | None = None) -> T:
    """A field of the request. Only JSON is taken, which no other site's page can send unasked."""
    body = request.get_json()
    value = body.get(name, default) if isinstance(body, dict) else None
    if not isinstance(value, kind):
        raise BadRequest(f"The request needs '{name}' as a {kind.__name__}.")
    return value


def given_texts(name: str) -> list[str]:
    return [str(item) for item in given(name, list)]


def given_source() -> ServedSource:
    return current_site().source(given("source", str))


def given_sources() -> list[ServedSource]:
    sources = [current_site().source(name) for name in dict.fromkeys(given_texts("sources"))]
    if not sources:
        raise errors.UsageError("Choose at least one source.")
    return sources


def options_of(method: Callable[..., object]) -> Json:
    """Those that a visitor may set of a method of `KnowledgeGraph`, with their defaults."""
    return {
        name: parameter.default
        for name, parameter in inspect.signature(method).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY and name not in ("timeout", "limits")
    }


def given_options(method: Callable[..., object]) -> Json:
    """The method checks the values itself."""
    options, known = given("options", dict), options_of(method)
    if unknown := [name for name in options if name not in known]:
        raise BadRequest(f"This search has no option {unknown[0][:80]!r}.")
    return ({"language": current_site().language} if "language" in known else {}) | options


def failure_of(error: errors.JediError) -> Json:
    failure: Json = {"kind": _KINDS.get(type(error), "usage"), "message": str(error)}
    if isinstance(error, errors.QuerySyntaxError):
        failure |= {"line": error.line, "column": error.column}
    return {"failure": failure}


def start_clock() -> None:
    g.started = time.perf_counter()


def outcome(run: Run) -> Json:
    return {
        "inexact": run.inexact_reasons,
        "cautions": cautions(),
        "seconds": time.perf_counter() - g.started,
    }


def labels_in(
    sources: Iterable[ServedSource], terms: Iterable[Node], run: Run | None = None
) -> dict[Node, str]:
    """Without a `run`, on a new one: the search may have used up its own."""
    return browsing.labels(graph_of(*sources, run=run), terms, current_site().language)


class TermList:
    """The terms of a reply, each sent once and referred to by its place."""

    def __init__(self) -> None:
        self._places: dict[Node, int] = {}

    def place(self, term: Node) -> int:
        return self._places.setdefault(term, len(self._places))

    def places(self, terms: Iterable[Node]) -> list[int]:
        return [self.place(term) for term in terms]

    def counted(self, counts: Mapping[Node, int]) -> list[Json]:
        return [{"term": self.place(term), "count": count} for term, count in counts.items()]

    def path(self, path: Path) -> Json:
        nodes, predicates = self.places(path.nodes), self.places(path.predicates)
        costs = {} if path.costs is None else {"costs": path.costs}
        return {"nodes": nodes, "predicates": predicates, "backward": path.backward, **costs}

    def cell(self, term: Node | None) -> Json | int | None:
        if (path := path_in(term)) is not None:
            return self.path(path)
        return None if term is None else self.place(term)

    def named(self, names: Mapping[Node, str]) -> list[Json]:
        return [term_json(term, names.get(term)) for term in self._places]

    def named_by(self, *sources: ServedSource) -> list[Json]:
        return self.named(labels_in(sources, self._places))


def shown_label(term: Node, label: str | None) -> str:
    if isinstance(term, URIRef) and label in (None, bare := local_name(str(term))):
        return bare.replace("_", " ").strip() or bare
    return str(label) if label is not None else str(term) if isinstance(term, Literal) else spell(term)


def term_json(term: Node, label: str | None) -> Json:
    kind = "iri" if isinstance(term, URIRef) else "literal" if isinstance(term, Literal) else "blank"
    shown = shown_label(term, label)
    if len(shown) > _LONGEST_LABEL:
        shown = shown[:_LONGEST_LABEL] + "…"
    return {"id": spell(term), "kind": kind, "value": str(term) if kind == "iri" else None, "label": shown}

"""What the page needs before it can start: the sources, and the defaults of the searches."""

from collections.abc import Mapping

from flask import Blueprint

from jedipy import KnowledgeGraph
from jedipy.model.names import BUILT_IN_PREFIXES
from jedipy.model.prefixes import WELL_KNOWN
from jedipy.render.terms import written
from jedipy_webui.api.messages import Json, options_of
from jedipy_webui.operator_key import refusal
from jedipy_webui.site import current_site, graph_of

routes = Blueprint("setup", __name__)


@routes.post("/setup")
def setup() -> Json:
    site = current_site()
    opening = {"refusal": refusal(site.key), "megabytes": site.upload_megabytes}
    return {
        "sources": [
            {
                "name": name,
                "prefixes": {**BUILT_IN_PREFIXES, **graph_of(source).prefixes},
                "closable": name not in site.public,
                "messages": source.messages,
            }
            for name, source in site.sources().items()
        ],
        "wellKnown": WELL_KNOWN,
        "opening": None if site.key is None else opening,
        "defaults": {
            name: _as_fields(options_of(getattr(KnowledgeGraph, name)))
            for name in ("relate", "explain", "equivalents")
        },
    }


def _as_fields(options: Mapping[str, object]) -> dict[str, str]:
    return {name.rstrip("_"): _as_text(value) for name, value in options.items()}


def _as_text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float():
            return f"{value:g}"
        case tuple():
            return ", ".join(written(term, BUILT_IN_PREFIXES) for term in value)
    return str(value)

"""What a source holds."""

from flask import Blueprint

from jedipy import Info
from jedipy_webui.api.messages import Json, TermList, given_source
from jedipy_webui.site import current_site, graph_of

routes = Blueprint("overview", __name__)


@routes.post("/overview")
def overview() -> Json:
    source, terms = given_source(), TermList()
    info: Info = source.kept.get("info", lambda: graph_of(source).info(language=current_site().language))
    counts = ("predicates", "annotations", "classes", "hubs")
    return {
        "triples": info.triples,
        "sampled": info.sampled,
        "view": info.view,
        "prefixes": info.prefixes,
        **{name: terms.counted(getattr(info, name)) for name in counts},
        "terms": terms.named(info.labels),
    }

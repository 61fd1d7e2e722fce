"""The sentences above the routes, or in their place."""

from collections.abc import Sequence

from rdflib.term import Node

from jedipy.relate.routes.context import Best, RouteContext
from jedipy.relate.routes.finder import RouteFinder
from jedipy.relate.wording import all_of, counted
from jedipy.render.terms import Names

_READ_AS = {"owl": "as an OWL ontology", "wikidata": "as Wikidata's direct statements"}


def headline(context: RouteContext, best: Best, shared: Sequence[Node], names: Names) -> str:
    everyone = all_of([names.node(entity) for entity in context.entities])
    views = [_READ_AS[view] for view in dict.fromkeys(context.views.values()) if view in _READ_AS]
    reading = f", reading the data {all_of(views)}" if views else ""
    if not best.routes:
        return _unconnected(context, best.finders, everyone, reading)
    lengths = sorted({len(route.nodes) - 1 for route in best.routes})
    span = f"{lengths[0]} to " * (len(lengths) > 1) + counted(lengths[-1], "edge")
    sentences = [f"{everyone}: {counted(len(best.routes), 'route')} of {span}{reading}."]
    if shared:
        sentences.append(f"They share {all_of([names.node(node) for node in shared])}.")
    for finder in best.finders if len(best.finders) > 1 else ():
        if not finder.found:
            pair = [
                names.node(node) for node in context.entities if node in context.terms.decode(finder.ends)
            ]
            sentences.append(_unconnected(context, [finder], all_of(pair), ""))
    if any(finder.found and finder.walk.types for finder in best.finders):
        sentences.append("Types were walked too, as no other route was found.")
    return " ".join(sentences)


def _unconnected(context: RouteContext, finders: Sequence[RouteFinder], who: str, reading: str) -> str:
    options = context.options
    if any(finder.doubt for finder in finders):
        return f"No route was found between {who}{reading}. Give a maximum length to look further."
    if not context.run.exact:
        return f"No route was found between {who}{reading}."
    bars = [
        *([f"of at most {counted(options.max_length, 'edge')}"] if options.max_length else []),
        *([f"through nodes of at most {counted(options.max_degree, 'edge')}"] if options.max_degree else []),
        *(["round the avoided entities"] if options.avoid else []),
        *(["without the ignored predicates"] if options.ignore else []),
    ]
    if bars:
        return f"No route {', '.join(bars)} connects {who}{reading}."
    return f"{who} are not connected{reading}." + " The view plain walks every triple." * bool(reading)

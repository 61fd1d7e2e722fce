"""The sentence above an explanation, and the hint when there is none."""

from contextlib import suppress
from dataclasses import replace

from jedipy.model.errors import LimitExceeded, QueryTimeout
from jedipy.relate.explain.context import RequestContext
from jedipy.relate.explain.selection import Selection
from jedipy.relate.wording import counted, either

_RANKINGS = {
    "ebr": "exclusivity",
    "pfitf": "PF-ITF",
    "pmi": "PMI",
    "pattern": "rarity of pattern",
    "mmr": "shortness and diversity",
}
_LOOK_AHEAD = 4


def headline(context: RequestContext, selection: Selection, source: str, target: str) -> str:
    options = context.options
    reach = f"at most {counted(options.max_length, 'edge')}"
    if not selection.paths:
        return _unconnected(context, f"of {reach}", source, target)
    ranking = _RANKINGS[options.rank] if isinstance(options.rank, str) else "your ranking"
    shown, found = len(selection.paths), selection.found
    if shown == found:
        amount = counted(shown, "path")
    else:
        amount = f"{shown:,} of {'very many' if found is None else f'{found:,}'} paths"
    order = f", by {ranking}" if found != 1 else ""
    return f"{source} and {target}: {amount} of {reach}{order}."


def _unconnected(context: RequestContext, reach: str, source: str, target: str) -> str:
    remedies = [*_past_the_bars(context), *_past_the_search(context)]
    sentence = f"No path {reach} {'was found between' if remedies else 'connects'} {source} and {target}."
    hint = f"Try {either([*remedies, 'a greater maximum length'])}."
    # Looking further is too costly to do unasked where each step is a round trip.
    if not context.remote:
        with suppress(LimitExceeded, QueryTimeout):
            hint = _hidden_path(context) or _informed_hint(context)
    return f"{sentence} {hint}"


def _hidden_path(context: RequestContext) -> str | None:
    """Finds out whether `relate`, which reads the data otherwise, has a path that is short enough."""
    most, question = context.options.max_length, context.question
    if context.distance(most, context.terms.are_iris) is not None:
        return None
    for view in dict.fromkeys(["auto", context.options.view, "plain"]):
        other = RequestContext(replace(question, options=replace(question.options, view=view)), context.run)
        if (distance := other.distance(most, other.are_resources)) is None:
            continue
        one = f"one of {counted(distance, 'edge')}"
        if other.views == context.views:
            return f"There is {one} through a blank node, which explain does not pass: try relate."
        name = next(name for source, name in other.views.items() if name != context.views[source])
        advice = "try that view" if view == "plain" else "try that view, or relate, which chooses it"
        return f"In the view {name} there is {one}: {advice}."
    return None


def _informed_hint(context: RequestContext) -> str:
    """Finds out what stands in the way: the length, the nodes that are barred, or the search."""
    most = context.options.max_length
    distance = context.distance(most + _LOOK_AHEAD, context.terms.are_iris)
    if distance is None:
        return (
            f"There is none of up to {most + _LOOK_AHEAD} either. Check that these are the entities you "
            "mean, ignore fewer predicates, or add a source; no path passes a blank node or a literal."
        )
    bars = _past_the_bars(context)
    admitted = context.distance(max(most, distance), context.admit) if bars else distance
    if distance > most:
        besides = f", and try {either(bars)}" if admitted is None else ""
        return f"The shortest has {distance} edges: raise the maximum length to {distance}{besides}."
    if admitted is None:
        return f"There is one of {counted(distance, 'edge')}: try {either(bars)}."
    remedies = _past_the_search(context) or ["again, as the data has changed"]
    return (
        f"There is one of {counted(admitted, 'edge')} that this search passes over: try {either(remedies)}."
    )


def _past_the_bars(context: RequestContext) -> list[str]:
    degree = [] if context.max_degree is None else [f"a maximum degree above {context.max_degree:,}"]
    avoided = ["avoiding fewer entities"] if context.options.avoid else []
    return [*degree, *avoided, *(["no entity prefix"] if context.options.entity_prefix else [])]


def _past_the_search(context: RequestContext) -> list[str]:
    options = context.options
    if options.search == "similar":
        return ["a wider expansion", "the search 'data'"]
    if options.search == "schema":
        # Without given targets, every predicate of the two entities has been tried.
        return [*(["other target predicates"] if options.predicates else []), "the search 'data'"]
    return []

"""The Equivalents tab's search."""

from flask import Blueprint

from jedipy import Equivalent, KnowledgeGraph
from jedipy_webui.api.messages import Json, TermList, given, given_options, given_source, outcome
from jedipy_webui.site import graph_of, new_run

_PLAIN_FIELDS = ("expression", "score", "coverage", "frequency", "brevity", "pairs", "instances", "query")

routes = Blueprint("equivalents", __name__)


@routes.post("/equivalents")
def equivalents() -> Json:
    source, run, terms = given_source(), new_run(), TermList()
    found = graph_of(source, run=run).equivalents(
        given("expression", str), **given_options(KnowledgeGraph.equivalents)
    )
    return {
        "expression": found.expression,
        "rank": found.rank,
        "sampled": found.sampled,
        "candidates": found.candidates,
        "hint": found.hint,
        "ranked": [_equivalent_json(equivalent, terms) for equivalent in found],
        "terms": terms.named_by(source),
        **outcome(run),
    }


def _equivalent_json(equivalent: Equivalent, terms: TermList) -> Json:
    fields = {name: getattr(equivalent, name) for name in _PLAIN_FIELDS}
    fields["predicates"] = terms.places(equivalent.predicates)
    fields["backward"] = equivalent.backward
    fields["examples"] = [terms.places(pair) for pair in equivalent.examples]
    if overlap := equivalent.overlap:
        fields["overlap"] = {
            "jaccard": overlap.jaccard,
            "foundInGiven": overlap.found_in_given,
            "givenInFound": overlap.given_in_found,
            "onlyFoundCount": overlap.found_pairs - overlap.shared_pairs,
            "onlyGivenCount": overlap.given_pairs - overlap.shared_pairs,
            "onlyFound": [terms.places(pair) for pair in overlap.only_found],
            "onlyGiven": [terms.places(pair) for pair in overlap.only_given],
        }
    return fields

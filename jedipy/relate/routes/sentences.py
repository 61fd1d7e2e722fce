"""A route as a sentence, from labels alone. A triple is said as it is stored, so no meaning is reversed."""

import re
from collections.abc import Sequence

from rdflib.namespace import RDF
from rdflib.term import Node

from jedipy.relate.explain.routes import Step
from jedipy.relate.wording import all_of
from jedipy.render.terms import Names

_VERBS = {
    "is",
    "are",
    "was",
    "were",
    "has",
    "have",
    "had",
    "can",
    "may",
    "wrote",
    "won",
    "made",
    "met",
    "led",
}
_VERBS |= {"acted", "died", "graduated", "happened", "lived", "participated", "played", "studied", "worked"}
_PREPOSITIONS = {"about", "after", "as", "at", "by", "for", "from", "in", "of", "on", "to", "with"}
_IDIOMS = {
    "starring": "stars",
    "related": "is related to",
    "broader": "has the broader concept",
    "narrower": "has the narrower concept",
    "route": "has a route to",
}
_VOWEL_SOUND = re.compile(r"(?!eu|one\b|uni|us[ae])[aeiou]", re.IGNORECASE)
_HUMP = re.compile(r"(?<=[a-z])[A-Z](?=[a-z]|$)")


def sentence(nodes: Sequence[Node], steps: Sequence[Step], names: Names, *, english: bool) -> str:
    """Of each step it says the most telling triple, and those that can share its clause."""
    text = ""
    last: tuple[Node, str, Node] | None = None
    for near, step, far in zip(nodes, steps, nodes[1:], strict=False):
        subject, object_ = (far, near) if step[0][1] else (near, far)
        predicates = [predicate for predicate, backward in step if backward == step[0][1]]
        words, is_verb = (
            _said(predicates, names) if english else (", ".join(map(names.short, predicates)), True)
        )
        if english and is_verb and last and last[:2] == (subject, words):
            text += " and"
        elif not is_verb and last and last[2] == subject:
            text += f", whose {words}"
        else:
            owner = names.node(subject) + ("" if is_verb else "'s")
            text += f"{'; ' if text else ''}{owner} {words}"
        name = names.node(object_)
        text += "n" * (english and words.endswith("is a") and bool(_VOWEL_SOUND.match(name))) + f" {name}"
        last = subject, words, object_
    return text if text.endswith(".") else f"{text}."


def _said(predicates: Sequence[Node], names: Names) -> tuple[str, bool]:
    phrases = [("is a", True) if term == RDF.type else in_words(names.short(term)) for term in predicates]
    is_verb = phrases[0][1]
    words = all_of([words for words, kind in phrases if kind == is_verb])
    return words if is_verb else f"{words} is", is_verb


def in_words(label: str) -> tuple[str, bool]:
    """A predicate's English label as a verb, if it can be one, or else as a noun; and whether it is a verb.

    >>> in_words("wasBornIn"), in_words("part of"), in_words("knows"), in_words("birthPlace")
    (('was born in', True), ('is part of', True), ('knows', True), ('birth place', False))
    """
    phrase = label if " " in label else _HUMP.sub(lambda hump: f" {hump[0].lower()}", label)
    words = phrase.lower().split() or [""]
    if words[0].endswith("ly") and len(words) > 1:
        del words[0]
    first = words[0]
    if first in _VERBS or (
        first.endswith("s") and not first.endswith(("ss", "us", "is", "series", "species"))
    ):
        return phrase, True
    if words[-1] in _PREPOSITIONS or words[:2] == ["member", "of"]:
        return f"is {phrase}", True
    return _IDIOMS.get(phrase, phrase), phrase in _IDIOMS or (first.endswith("ed") and len(words) == 1)

// A reply lists each term once, as {id, kind, value, label}, and refers to it by its place in that list.

export const isPath = (cell) => Boolean(cell?.nodes);

/**
 * A cell is null, a term, or a path {nodes, steps, costs}. A step holds the triples between two nodes, each as
 * {predicate, backward}: one, unless the path is a route.
 */
export function readCell(cell, terms) {
  if (cell === null || typeof cell === "number") return terms[cell] ?? null;
  const steps = cell.steps ?? cell.predicates.map((predicate, at) => [[predicate, cell.backward[at]]]);
  return {
    ...cell,
    nodes: cell.nodes.map((place) => terms[place]),
    steps: steps.map((step) => step.map(([place, backward]) => ({ predicate: terms[place], backward }))),
  };
}

export const tripleAsPath = ([subject, predicate, object]) => ({
  nodes: [subject, object],
  steps: [[{ predicate, backward: false }]],
});

/** A step's predicates, each once, as {predicate, forward, backward}. */
export const arrowsOf = (step) =>
  [...new Map(step.map(({ predicate }) => [predicate.id, predicate])).values()].map((predicate) => {
    const goes = (way) => step.some((it) => it.predicate.id === predicate.id && it.backward === way);
    return { predicate, forward: goes(false), backward: goes(true) };
  });

/** Where a term may link to. Data can hold any scheme, `javascript:` too, so only the web's are let through. */
export const linkOf = (term) =>
  term.kind === "iri" && /^https?:\/\//i.test(term.value) ? term.value : undefined;

/** A name field is {text}, and {iri} too once that is known. */
export const fieldOf = ({ label, value }) => ({ text: label, iri: value });

export const nameIn = ({ text, iri }) => (iri ? `<${iri}>` : text.trim());

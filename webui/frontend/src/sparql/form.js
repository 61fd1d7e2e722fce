// Simple mode's form, and the query that it stands for.
//
// A form is {rows, k, lambda}. A row is {subject, steps, object, arrow}. A step is {predicate, operator, min,
// max, join}, where `join` ties it to the step before. A field is {text}, and {iri} too once that is known.
// A row with an arrow also has a `selector` and its `count`, a `view`, a `cost` and the nodes to `avoid`.
import { clauseText, DEFAULT_LAMBDA } from "./diversify.js";
import { abbreviate, expand, prefixesFor, prefixLines } from "./prefixes.js";
import { ANY_PREDICATE, repeated } from "./standard.js";

export const eitherWay = (p) => `(${p}|^${p})`;

/** Types would link nearly everything. */
export const ANY_LINK = eitherWay("!a");

/**
 * `write` gives a step's text, which for a `counted` one is the part that is repeated. `repeats` marks those that
 * end in a modifier, which an arrow keeps.
 */
export const OPERATORS = {
  plain: { label: "once", write: (p) => p },
  plus: { label: "one or more times", sign: "+", repeats: true, write: (p) => `${p}+` },
  star: { label: "zero or more times", sign: "*", repeats: true, write: (p) => `${p}*` },
  optional: { label: "zero times or once", sign: "?", repeats: true, write: (p) => `${p}?` },
  range: { label: "m to n times", repeats: true, counted: true, write: (p) => p },
  inverse: { label: "backwards", sign: "^", write: (p) => `^${p}` },
  inversePlus: { label: "backwards, repeatedly", sign: "^ +", repeats: true, write: (p) => `^${p}+` },
  either: {
    label: "either way, m to n times",
    repeats: true,
    counted: true,
    write: eitherWay,
  },
  not: { label: "any other predicate", sign: "!", write: (p) => `!${p}` },
  any: {
    label: "any link but types, either way",
    repeats: true,
    counted: true,
    wildcard: true,
    write: () => ANY_LINK,
  },
};

/** Those that are one word take a count. */
export const SELECTORS = {
  "": "all paths",
  "ANY SHORTEST": "one shortest",
  "ALL SHORTEST": "all the shortest",
  SHORTEST: "the n shortest",
  "ANY CHEAPEST": "one cheapest",
  "ALL CHEAPEST": "all the cheapest",
  CHEAPEST: "the n cheapest",
};
export const takesCount = (selector) => /^\w+$/.test(selector);

export const JOINS = { "/": "followed by", "|": "or" };

export const newStep = (join = "/") => ({
  predicate: { text: "" },
  operator: "plain",
  min: "1",
  max: "3",
  join,
});
export const newRow = (subject = "") => ({
  subject: { text: subject },
  steps: [newStep()],
  object: { text: "" },
  arrow: true,
  selector: "",
  count: "3",
  view: "",
  cost: { text: "" },
  costName: "",
  avoid: [],
});
export const newForm = () => ({ rows: [newRow()], k: "5", lambda: DEFAULT_LAMBDA });

export const isVariable = (text) => /^[?$][\p{L}\p{N}_]+$/u.test(text);
const isLiteral = (text) => /^"(?:\\.|[^"\\\n])*"(?:@[a-zA-Z0-9-]+)?$|^[+-]?\d*\.?\d+$/.test(text);

export const fieldsOf = ({ rows }) =>
  rows.flatMap(({ subject, steps, object, arrow, cost, avoid }) => [
    subject,
    ...steps.filter((step) => !OPERATORS[step.operator].wildcard).map((step) => step.predicate),
    object,
    ...(arrow ? [cost, ...avoid] : []),
  ]);

/** A copy of the form with `change(field, role)` in place of each field that is in use. */
export function mapFields(form, change) {
  const mapStep = (step) =>
    OPERATORS[step.operator].wildcard ? step : { ...step, predicate: change(step.predicate, "predicate") };
  const rows = form.rows.map((row) => ({
    ...row,
    subject: change(row.subject, "entity"),
    steps: row.steps.map(mapStep),
    object: change(row.object, "entity"),
    ...(row.arrow && {
      cost: change(row.cost, "predicate"),
      avoid: row.avoid.map((field) => change(field, "entity")),
    }),
  }));
  return { ...form, rows };
}

export const variablesOf = (form) => [
  ...new Set(
    fieldsOf(form)
      .map(({ text }) => text.trim())
      .filter(isVariable),
  ),
];

export const isFilled = ({ text }) => text.trim() !== "";

const iriOf = (field, prefixes) => field.iri ?? expand(field.text.trim(), prefixes);

/** Whether the field holds a name that the server has yet to look up. */
export function isUnresolved(field, prefixes) {
  const text = field.text.trim();
  return text !== "" && !iriOf(field, prefixes) && !isVariable(text) && !isLiteral(text);
}

const isAnyPredicate = (step) => OPERATORS[step.operator].wildcard || /^_?$/.test(step.predicate.text.trim());

/** `_` and `{m,n}` give each pair of ends once, but what stands for them in standard SPARQL does not. */
export const needsDistinct = (rows) =>
  rows.some(
    ({ steps, arrow }) =>
      !arrow && steps.some((step) => isAnyPredicate(step) || OPERATORS[step.operator].counted),
  );

function writeStep(step, write, standard) {
  const operator = OPERATORS[step.operator];
  const any = standard ? ANY_PREDICATE : "_";
  const text = operator.write(isAnyPredicate(step) ? any : write(step.predicate));
  if (!operator.counted) return text;
  return standard ? repeated(text, step.min, step.max) : `${text}{${step.min},${step.max}}`;
}

export function writeVerb({ steps, arrow }, write, standard = !arrow) {
  const parts = steps.map((step) => writeStep(step, write, standard));
  const path = parts.map((part, at) => (at ? steps[at].join + part : part)).join("");
  if (!arrow) return path;
  // A bare arrow means "one or more", which only a lone predicate is to gain.
  const { operator } = steps[0];
  return steps.length === 1 && (operator === "plain" || OPERATORS[operator].repeats)
    ? `${path}->`
    : `(${path}){1}->`;
}

/** The form's query. An empty end is a new variable, and an empty predicate is any predicate. */
export function writeQuery(form, known, wellKnown) {
  const prefixes = prefixesFor(
    fieldsOf(form).flatMap((field) => iriOf(field, known) ?? []),
    known,
    wellKnown,
  );
  const taken = new Set(variablesOf(form));

  function write(field) {
    const iri = iriOf(field, known);
    if (iri) return abbreviate(iri, prefixes);
    return isUnresolved(field, known)
      ? `<${encodeURI(field.text.trim().toWellFormed())}>`
      : field.text.trim();
  }

  function fresh(name) {
    let variable = `?${name}`;
    for (let serial = 2; taken.has(variable); serial++) variable = `?${name}${serial}`;
    taken.add(variable);
    return variable;
  }

  function verb(row) {
    const { selector, count, view, cost, costName } = row;
    const avoided = row.avoid.filter(isFilled).map(write).join(", ");
    const parts = [
      takesCount(selector) ? `${selector} ${count || 1}` : selector,
      writeVerb(row, write),
      view && `OVER jedi:${view}`,
      isFilled(cost) && `COST ${write(cost)} AS ${fresh(costName || "cost")}`,
      avoided && `THROUGH ?via { FILTER(?via NOT IN (${avoided})) }`,
    ].filter(Boolean);
    return row.arrow && parts.length > 1 ? `(${parts.join(" ")})` : writeVerb(row, write);
  }

  function pattern(row) {
    const end = (part) => (isFilled(row[part]) ? write(row[part]) : fresh(part));
    const parts = [end("subject"), verb(row), end("object")];
    return `  ${parts.join(parts[1].includes(" ") ? "\n    " : " ")} .`;
  }

  return [
    ...prefixLines(prefixes),
    `SELECT ${needsDistinct(form.rows) ? "DISTINCT " : ""}* WHERE {`,
    ...form.rows.map(pattern),
    "}",
    ...(form.k && form.rows.some((row) => row.arrow) ? [clauseText(form)] : []),
  ].join("\n");
}

// The way back from a query's text to simple mode's form.
import { readDiversify } from "./diversify.js";
import { ANY_LINK, eitherWay, needsDistinct, newRow, newStep, OPERATORS, writeVerb } from "./form.js";
import { declaredPrefixes, expand } from "./prefixes.js";
import { abridged } from "./standard.js";
import { codeTokens, isWord } from "./tokens.js";

const TERM_KINDS = ["iri", "name", "variable", "string", "number"];
const OUTLINE =
  /^(?:PREFIX \S*: <\S*> )*SELECT (?:DISTINCT )?\* (?:WHERE )?\{ .* \}(?: DIVERSIFY \d+(?: LAMBDA [\d.]+)?)?$/is;
const STEP = /([/|]?)(\([^()]*\)[^/|]*|[^/|]+)/g;
const SELECTOR = /^(?:((?:ANY|ALL) (?:SHORTEST|CHEAPEST))|(SHORTEST|CHEAPEST) (\d+))?$/i;
const CLAUSES =
  /^(?:OVER jedi:(owl|wikidata) )?(?:COST (\S+) AS \?(\S+) )?(?:THROUGH (\S+) \{ FILTER \( \4 NOT IN \( (.+) \) \) \} )?\)$/;

/** The form that means the same as `text`, or null where the query says more than a form can. */
export function readForm(text, known) {
  const tokens = codeTokens(text);
  if (!OUTLINE.test(tokens.map((token) => token.text).join(" "))) return null;
  const prefixes = { ...known, ...declaredPrefixes(tokens) };
  const body = tokens.slice(
    tokens.findIndex((token) => token.text === "{") + 1,
    tokens.findLastIndex((token) => token.text === "}"),
  );
  const patterns = [[]];
  for (const token of body) token.text === "." ? patterns.push([]) : patterns.at(-1).push(token);
  const rows = patterns.filter((pattern) => pattern.length).map((pattern) => readRow(pattern, prefixes));
  if (!rows.length || !rows.every(Boolean)) return null;
  const distinct = tokens.some((token) => isWord(token, "DISTINCT"));
  return distinct && !needsDistinct(rows) ? null : { rows, ...readDiversify(text) };
}

function readField({ kind, text }, prefixes) {
  if (kind !== "iri" && kind !== "name") return /^(?:'|""")/.test(text) ? null : { text };
  const iri = expand(text, prefixes);
  return iri ? { text, iri } : null;
}

/** The tokens of the path itself, and the row's other parts from the brackets round it. */
function readClauses(tokens, prefixes) {
  const end = tokens.findLastIndex(({ kind }) => kind === "arrow") + 1;
  if (!end || end === tokens.length) return { path: tokens };
  const start = tokens.findIndex(({ kind }, at) => at > 0 && kind !== "word" && kind !== "number");
  const joined = (from, to) =>
    tokens
      .slice(from, to)
      .map(({ text }) => text)
      .join(" ");
  const [head, tail] = [joined(1, start).match(SELECTOR), joined(end).match(CLAUSES)];
  if (tokens[0].text !== "(" || !head || !tail) return null;
  const [, view = "", cost, costName = "", , avoided] = tail;
  const named = (text) => readField({ kind: "name", text }, prefixes);
  const fields = { cost: cost ? named(cost) : { text: "" }, avoid: avoided?.split(" , ").map(named) ?? [] };
  if (!fields.cost || !fields.avoid.every(Boolean)) return null;
  const selector = (head[1] ?? head[2] ?? "").toUpperCase();
  return {
    path: tokens.slice(start, end),
    selector,
    ...(head[3] && { count: head[3] }),
    view,
    costName,
    ...fields,
  };
}

function readRow(tokens, prefixes) {
  const ends = [tokens[0], tokens.at(-1)];
  if (tokens.length < 3 || !ends.every(({ kind }) => TERM_KINDS.includes(kind))) return null;
  const [subject, object] = ends.map((token) => readField(token, prefixes));

  // In the verb's outline each predicate is P and a number, the same one wherever it recurs.
  const fields = new Map();
  const outlineOf = (token) => {
    if (token.kind === "mark" || token.kind === "number" || token.text === "a") return token.text;
    if (token.kind === "arrow") return "->";
    if (!["iri", "name", "variable"].includes(token.kind)) return "#";
    if (!fields.has(token.text))
      fields.set(token.text, { name: `P${fields.size}`, field: readField(token, prefixes) });
    return fields.get(token.text).name;
  };
  const { path, ...clauses } = readClauses(tokens.slice(1, -1), prefixes) ?? {};
  const row = path && readVerb(path.map(outlineOf).join(""));
  const named = Object.fromEntries([...fields.values()].map(({ name, field }) => [name, field]));
  if (!row || !subject || !object || !Object.values(named).every(Boolean)) return null;
  const steps = row.steps.map((step) => ({ ...step, predicate: named[step.predicate.text] ?? { text: "" } }));
  return { ...newRow(), ...clauses, subject, object, arrow: row.arrow, steps };
}

function readVerb(verb) {
  const arrow = verb.endsWith("->");
  const path = verb.match(/^\((.*)\)\{1\}->$/)?.[1] ?? verb.replace(/->$/, "");
  const units = [...new Set(path.match(/P\d+/g)), "_"].flatMap((name) => [name, eitherWay(name)]);
  const steps = [...abridged(path, [...units, ANY_LINK]).matchAll(STEP)].map(([, join, text]) =>
    readStep(text, join || "/"),
  );
  if (!steps.length || !steps.every(Boolean)) return null;
  // Writing the row again proves that nothing was misread.
  const written = [!arrow, false].map((standard) =>
    writeVerb({ steps, arrow }, ({ text }) => text, standard),
  );
  return written.includes(verb) ? { steps, arrow } : null;
}

function readStep(text, join) {
  const predicate = text.match(/P\d+|_|!a/)?.[0];
  const [range, min, max] = text.match(/\{(\d*),(\d*)\}/) ?? [];
  const operator = Object.keys(OPERATORS).findLast((name) => {
    const { write, counted, wildcard } = OPERATORS[name];
    return Boolean(wildcard) === (predicate === "!a") && write(predicate) + (counted ? range : "") === text;
  });
  return (
    predicate &&
    operator && { ...newStep(join), operator, predicate: { text: predicate }, ...(range && { min, max }) }
  );
}

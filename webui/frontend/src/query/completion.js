// What the editor offers at the cursor: variables in use, keywords, functions, and names from the source.
import { abbreviate, declaredPrefixes, prefixesFor, prefixLines } from "../sparql/prefixes.js";
import { KEYWORDS, tokenize } from "../sparql/tokens.js";
import { suggest } from "../widgets/NameInput.jsx";

const FUNCTIONS =
  `ABS AVG BOUND COALESCE CONCAT CONTAINS COUNT DATATYPE GROUP_CONCAT IF isBlank isIRI isLiteral LANG
  LANGMATCHES LCASE MAX MIN REGEX REPLACE SAMPLE STR STRENDS STRLEN STRSTARTS SUBSTR SUM UCASE YEAR jedi:contains
  jedi:length jedi:node jedi:predicate jedi:step jedi:owl jedi:wikidata jedi:plain`.split(/\s+/);

function wordsLike(typed) {
  const offer = (words, type) =>
    words
      .filter((word) => word.toLowerCase().startsWith(typed.toLowerCase()))
      .map((label) => ({ label, type }));
  return [...offer(KEYWORDS, "keyword"), ...offer(FUNCTIONS, "function")];
}

/** A prefixed name, which brings its PREFIX line if the query needs one. */
function optionOf(term, prefixes, wellKnown) {
  const needed = prefixesFor([term.value], prefixes, wellKnown);
  const label = abbreviate(term.value, needed);
  const lines = Object.keys(needed).some((name) => !Object.hasOwn(prefixes, name)) ? prefixLines(needed) : [];
  function apply(view, _, from, to) {
    const head = lines.map((line) => `${line}\n`).join("");
    const changes = [
      { from: 0, insert: head },
      { from, to, insert: label },
    ];
    view.dispatch({
      changes,
      selection: { anchor: head.length + from + label.length },
      userEvent: "input.complete",
    });
  }
  return { label, detail: term.label, apply };
}

async function namesLike(typed, { name: source, wellKnown }, prefixes, context) {
  const [, prefix, text] = typed.match(/^(?:([^:]*):)?(.*)$/);
  const namespace = new Map(Object.entries({ "": "", ...wellKnown, ...prefixes })).get(prefix);
  if (prefix === undefined ? text.length < 2 : namespace === undefined) return [];
  const controller = new AbortController();
  context.addEventListener("abort", () => controller.abort(), { onDocChange: true });
  const terms = await suggest([source], text ? "any" : "predicate", text, controller.signal).catch(() => []);
  return terms
    .filter((term) => term.value.startsWith(namespace ?? ""))
    .map((term) => optionOf(term, prefixes, wellKnown));
}

export const completionFor = (served) => async (context) => {
  const tokens = tokenize(context.state.doc.toString());
  const here = tokens.find(({ from, to }) => from < context.pos && context.pos <= to);
  if (["comment", "string", "iri", "number"].includes(here?.kind)) return null;

  const variable = context.matchBefore(/[?$][\p{L}\p{N}_]*/u);
  if (variable) {
    const names = tokens
      .filter((token) => token.kind === "variable" && token !== here)
      .map(({ text }) => text);
    return {
      from: variable.from,
      options: [...new Set(names)].map((label) => ({ label, type: "variable" })),
    };
  }
  const word = context.matchBefore(/[\p{L}\p{N}_:]+/u);
  if (!word && !context.explicit) return null;
  const typed = word?.text ?? "";
  const prefixes = { ...served.prefixes, ...declaredPrefixes(tokens) };
  const options = [...wordsLike(typed), ...(await namesLike(typed, served, prefixes, context))];
  // The server has matched labels and ignored accents, which the editor's own filter would undo.
  return { from: word?.from ?? context.pos, options, filter: false };
};

// Changes to a query's text that leave the rest of it as it was typed.
import { abbreviate, declaredPrefixes, expand } from "./prefixes.js";
import { codeTokens, isWord } from "./tokens.js";

const OPENERS = ["ANY", "ALL", "SHORTEST", "CHEAPEST", "SIMPLE", "ACYCLIC", "TRAIL", "WALK"];
const CLAUSES = ["AS", "OVER", "COST", "THROUGH"];

const isAnyOf = (token, words) => words.some((word) => isWord(token, word));

/** The index after the bracket that closes the one `at` this index. */
function afterBrackets(tokens, at) {
  for (let depth = 0; at < tokens.length;) {
    const { text } = tokens[at++];
    depth += ["(", "{"].includes(text) - [")", "}"].includes(text);
    if (!depth) break;
  }
  return at;
}

/** The index after the property path that starts `at` this one, which is `at` if none does. */
function afterPath(tokens, at) {
  const skip = (...texts) => texts.includes(tokens[at]?.text) && ++at;
  do {
    while (skip("^", "!"));
    if (tokens[at]?.text === "(") {
      const inner = afterPath(tokens, at + 1);
      if (tokens[inner]?.text !== ")") return at;
      at = inner + 1;
    } else if (["iri", "name"].includes(tokens[at]?.kind)) at++;
    else if (!skip("a", "_")) return at;
    const isCount = tokens[at + 1]?.kind === "number" || tokens[at + 1]?.text === ",";
    if (tokens[at]?.text === "{" && isCount) at = afterBrackets(tokens, at);
    else skip("?", "*", "+");
    skip("->", "→");
  } while (skip("/", "|"));
  return at;
}

/** The verbs with an arrow, as {first, last, clauses}: their tokens, and if they are bracketed, those after the path. */
function arrowVerbs(tokens) {
  const verbs = [];
  for (let at = 0; at < tokens.length;) {
    let start = at;
    const opens = tokens[at].text === "(" && afterPath(tokens, at) === at;
    if (opens) for (start++; isAnyOf(tokens[start], OPENERS) || tokens[start]?.kind === "number";) start++;
    const end = afterPath(tokens, start);
    if (!tokens.slice(start, end).some(({ kind }) => kind === "arrow")) {
      at++;
      continue;
    }
    const bracketed = opens && (tokens[end]?.text === ")" || isAnyOf(tokens[end], CLAUSES));
    const after = bracketed ? afterBrackets(tokens, at) : end;
    verbs.push({
      first: tokens[at],
      last: tokens[after - 1],
      clauses: bracketed && tokens.slice(end, after),
    });
    at = after;
  }
  return verbs;
}

/** Each edit is [from, to, new text], in the order of the text. */
const edited = (text, edits) =>
  edits.reduceRight((result, [from, to, part]) => result.slice(0, from) + part + result.slice(to), text);

/** No path of the query passes this IRI. */
export function withAvoided(text, iri, known) {
  const tokens = codeTokens(text);
  const name = abbreviate(iri, { ...known, ...declaredPrefixes(tokens) });
  const through = ` THROUGH ?via { FILTER(?via != ${name}) }`;
  const edits = arrowVerbs(tokens).flatMap(({ first, last, clauses }) => {
    if (!clauses)
      return [
        [first.from, first.from, "("],
        [last.to, last.to, `${through})`],
      ];
    const at = clauses.findIndex((token) => isWord(token, "THROUGH"));
    const [variable, brace] = clauses.slice(at + 1);
    if (at < 0 || !brace) return [[last.from, last.from, through]];
    return [[brace.to, brace.to, ` FILTER(${variable.text} != ${name})`]];
  });
  return edited(text, edits);
}

/** Each path pattern that has no selector gets one. */
export function withSelectors(text) {
  const tokens = codeTokens(text);
  const edits = arrowVerbs(tokens).flatMap(({ first, last, clauses }) => {
    if (!clauses)
      return [
        [first.from, first.from, "(ANY SHORTEST "],
        [last.to, last.to, ")"],
      ];
    if (isAnyOf(tokens[tokens.indexOf(first) + 1], OPENERS.slice(0, 4))) return [];
    const measure = clauses.some((token) => isWord(token, "COST")) ? "CHEAPEST" : "SHORTEST";
    return [[first.to, first.to, `ANY ${measure} `]];
  });
  return edited(text, edits);
}

/** `right` in place of each name that means the same as `wrong`. */
export function withRenamed(text, wrong, right, known) {
  const tokens = codeTokens(text);
  const prefixes = { ...known, ...declaredPrefixes(tokens) };
  const meaning = (name) => expand(name, prefixes) ?? name;
  const found = tokens.filter((token) => meaning(token.text) === meaning(wrong));
  return edited(
    text,
    found.map(({ from, to }) => [from, to, right]),
  );
}

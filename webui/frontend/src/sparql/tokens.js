// Splits query text into tokens, for colouring it and finding its clauses. The server does the parsing.

export const KEYWORDS =
  `ALL ANY AS ASC ASK ACYCLIC BASE BIND BY CHEAPEST CONSTRUCT COST DESC DESCRIBE DISTINCT DIVERSIFY EXISTS FILTER
  FROM GRAPH GROUP HAVING IN LAMBDA LIMIT MINUS NAMED NOT OFFSET OPTIONAL ORDER OVER PER PREFIX REDUCED SELECT
  SERVICE SHORTEST SIMPLE THROUGH TRAIL UNDEF UNION VALUES WALK WHERE`.split(/\s+/);

const NAME_PART = String.raw`(?:[\p{L}\p{N}\p{M}_:%]|-(?!>)|\\.)`;
const PATTERNS = Object.entries({
  space: /\s+/,
  comment: /#[^\n\r]*/,
  string: /"""(?:\\.|[^\\])*?(?:"""|$)|'''(?:\\.|[^\\])*?(?:'''|$)|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/,
  iri: /<[^\s<>"{}|^`\\]*>/,
  variable: /[?$][\p{L}\p{N}_]+/u,
  arrow: /->|→/,
  name: new RegExp(String.raw`(?:\p{L}[\p{L}\p{N}_.-]*)?:(?:\.*${NAME_PART})*`, "u"),
  number: /\d*\.?\d+(?:[eE][+-]?\d+)?/,
  word: /@?\p{L}[\p{L}\p{N}_]*/u,
  mark: /./,
}).map(([kind, pattern]) => [kind, new RegExp(pattern.source, "suy")]);

/** Every token but spaces, as {kind, text, from, to}. */
export function tokenize(text) {
  const tokens = [];
  for (let from = 0; from < text.length;) {
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = from;
      if (!pattern.test(text)) continue;
      const to = pattern.lastIndex;
      if (kind !== "space") tokens.push({ kind, text: text.slice(from, to), from, to });
      from = to;
      break;
    }
  }
  return tokens;
}

export const codeTokens = (text) => tokenize(text).filter(({ kind }) => kind !== "comment");

export const isWord = (token, word) => token?.kind === "word" && token.text.toUpperCase() === word;

/** The class that colours a token, or undefined. */
export function tokenClass({ kind, text }) {
  if (kind === "word")
    return KEYWORDS.includes(text.toUpperCase()) || text === "a" ? "token-keyword" : "token-function";
  return kind === "mark" ? undefined : `token-${kind}`;
}

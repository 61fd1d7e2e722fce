// Reads and rewrites the outer DIVERSIFY clause, so that the k and λ controls and the text never disagree.
import { codeTokens, isWord } from "./tokens.js";

export const DEFAULT_LAMBDA = 0.5;

export const hasArrow = (text) => codeTokens(text).some(({ kind }) => kind === "arrow");

export const clauseText = ({ k, lambda, per = "" }) => `DIVERSIFY ${k}${per} LAMBDA ${lambda}`;

/** The index of the token that closes the outer WHERE clause, or -1. */
function endOfWhere(tokens) {
  let depth = 0;
  let inTemplate = false;
  return tokens.findIndex(({ kind, text }, at) => {
    if (kind !== "mark") return false;
    if (depth === 0 && text === "{") inTemplate = isWord(tokens[at - 1], "CONSTRUCT");
    if ("{(".includes(text)) depth++;
    if ("})".includes(text)) depth--;
    return depth === 0 && text === "}" && !inTemplate;
  });
}

function locate(text) {
  const tokens = codeTokens(text);
  const end = endOfWhere(tokens);
  if (end < 0) return { k: "", lambda: DEFAULT_LAMBDA };
  const after = tokens[end].to;
  const [keyword, k] = tokens.slice(end + 1);
  if (!isWord(keyword, "DIVERSIFY") || k?.kind !== "number") return { k: "", lambda: DEFAULT_LAMBDA, after };
  let last = end + 2;
  if (isWord(tokens[last + 1], "PER")) for (last++; tokens[last + 1]?.kind === "variable";) last++;
  const per = text.slice(k.to, tokens[last].to);
  const hasLambda = isWord(tokens[last + 1], "LAMBDA") && tokens[last + 2]?.kind === "number";
  if (hasLambda) last += 2;
  return {
    k: k.text,
    per,
    lambda: hasLambda ? Number(tokens[last].text) : DEFAULT_LAMBDA,
    after,
    from: keyword.from,
    to: tokens[last].to,
    scoreEnd: isWord(tokens[last + 1], "AS") ? tokens[last + 2]?.to : undefined,
  };
}

/** {k, lambda}; k is "" where there is no clause. */
export function readDiversify(text) {
  const { k, lambda } = locate(text);
  return { k, lambda };
}

export function writeDiversify(text, choice) {
  const { after, from, to, per, scoreEnd } = locate(text);
  if (after === undefined || (from === undefined && !choice.k)) return text;
  if (from === undefined) return `${text.slice(0, after)}\n${clauseText(choice)}${text.slice(after)}`;
  if (!choice.k) return text.slice(0, from).trimEnd() + text.slice(scoreEnd ?? to);
  return text.slice(0, from) + clauseText({ ...choice, per }) + text.slice(to);
}

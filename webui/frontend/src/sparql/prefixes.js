// Short names for IRIs, and back.
import { isWord } from "./tokens.js";

const PLAIN_LOCAL = /^[\p{L}\p{N}_](?:[\p{L}\p{N}_.-]*[\p{L}\p{N}_])?$/u;
const OUTSIDE_NAMES = /[ªµº²³¹¼½¾\u2070-\u2bff]/;

/** The prefixes that a query's tokens declare. */
export function declaredPrefixes(tokens) {
  const declared = {};
  tokens.forEach((token, at) => {
    const [name, iri] = [tokens[at + 1], tokens[at + 2]];
    if (isWord(token, "PREFIX") && name?.kind === "name" && iri?.kind === "iri") {
      declared[name.text.slice(0, -1)] = iri.text.slice(1, -1);
    }
  });
  return declared;
}

/** The IRI that `<iri>`, a bare web address or a prefixed name stands for, or undefined. */
export function expand(text, prefixes) {
  const [, whole] =
    text.match(/^<([^\s<>"{}|^`\\]+)>$/) ?? text.match(/^(https?:\/\/[^\s<>"{}|^`\\]+)$/) ?? [];
  if (whole) return whole;
  const [, prefix, local] = text.match(/^([^\s:]*):([^\s<>"{}|^`]*)$/) ?? [];
  if (local !== undefined && Object.hasOwn(prefixes, prefix))
    return prefixes[prefix] + local.replaceAll("\\", "");
}

const isPlain = (local) => PLAIN_LOCAL.test(local) && !OUTSIDE_NAMES.test(local);

/** The prefix that leaves the least of `iri`, and a plain name. */
const prefixOf = (iri, prefixes) =>
  Object.keys(prefixes)
    .filter((name) => iri.startsWith(prefixes[name]) && isPlain(iri.slice(prefixes[name].length)))
    .sort((one, other) => prefixes[other].length - prefixes[one].length)[0];

/** A prefixed name where one of `prefixes` fits, and `<iri>` where none does. */
export function abbreviate(iri, prefixes) {
  const prefix = prefixOf(iri, prefixes);
  return prefix === undefined ? `<${iri}>` : `${prefix}:${iri.slice(prefixes[prefix].length)}`;
}

/** The prefixes that shorten `iris`: known ones, or else `:`, or else the namespace's last word. */
export function prefixesFor(iris, known, wellKnown = {}) {
  const used = {};
  const spare = Object.fromEntries(Object.entries(wellKnown).filter(([name]) => !Object.hasOwn(known, name)));
  for (const iri of iris) {
    const prefix = [known, used, spare].map((some) => prefixOf(iri, some)).find((name) => name !== undefined);
    const [, namespace, local] = iri.match(/^(.*[#/:])(.*)$/) ?? [];
    if (prefix !== undefined) used[prefix] ??= known[prefix] ?? spare[prefix];
    else if (namespace && isPlain(local))
      used[newPrefix(namespace, { ...spare, ...known, ...used })] = namespace;
  }
  return used;
}

function newPrefix(namespace, taken) {
  if (!Object.hasOwn(taken, "")) return "";
  const word = namespace.toLowerCase().match(/[a-z][a-z0-9]*(?=[^a-z]*$)/)?.[0] ?? "ns";
  let prefix = word;
  for (let serial = 2; Object.hasOwn(taken, prefix); serial++) prefix = word + serial;
  return prefix;
}

export const prefixLines = (prefixes) =>
  Object.entries(prefixes).map(([prefix, namespace]) => `PREFIX ${prefix}: <${namespace}>`);

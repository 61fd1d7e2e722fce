// Finds the names that one of the server's messages suggests, so that each can be a button.

const NAME = String.raw`(?:<[^\s>]*>|[\p{L}\p{N}_.-]*:\S*?)`;
// A label in brackets may hold commas too, so only a comma before another name parts two choices.
const BEFORE_A_NAME = new RegExp(String.raw`(, | or )(?=${NAME}(?: \(|, | or |$))`, "u");
const STARTS_WITH_A_NAME = new RegExp(String.raw`^${NAME}(?= \(|, | or |$)`, "u");
const OFFER = /^(.*(?:Did you mean|Give one of these:) )(.+?)((?:, \.\.\.)?[?.])$/s;

/** {wrong, pieces}, or null. A piece is text, or a choice {name, text}. */
export function readSuggestions(message) {
  const [, before, list, after] = message.match(OFFER) ?? [];
  const [, quoted, bare] = before?.match(/'(.*)'(?:\.| could)|no (?:entity|predicate) ([^\s']\S*)\. /s) ?? [];
  if ((quoted ?? bare) === undefined) return null;
  const choices = list
    .split(STARTS_WITH_A_NAME.test(list) ? BEFORE_A_NAME : /(, )/)
    .map((text, at) => (at % 2 ? text : { name: text.match(STARTS_WITH_A_NAME)?.[0] ?? text, text }));
  return { wrong: quoted ?? bare, pieces: [before, ...choices, after] };
}

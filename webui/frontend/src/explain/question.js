// The Explain tab's form, as a URL holds it and as the server takes it.
//
// A form is {method, entities, avoid, joined, relate, explain}: the last two are each method's options, as text. The
// method "explain" is between the first two entities, and its URL has `from` and `to` in place of `entities`.
import { changedOptions, listOf, numberOrNull, optionsFrom } from "../options.js";
import { isFilled } from "../sparql/form.js";
import { nameIn } from "../terms.js";

const fieldsIn = (text = "") => text.split("\n").flatMap((name) => (name ? [{ text: name }] : []));
const namesIn = (fields) => fields.filter(isFilled).map(nameIn);
const atLeastTwo = (fields) => [...fields, { text: "" }, { text: "" }].slice(0, Math.max(2, fields.length));

export const entitiesOf = ({ method, entities }) => (method === "relate" ? entities : entities.slice(0, 2));

export const isComplete = (form) => entitiesOf(form).filter(isFilled).length >= 2;

export function formOf(parameters, defaults) {
  const method = "from" in parameters ? "explain" : "relate";
  const own = (name) => optionsFrom(name === method ? { ...parameters, avoid: "" } : {}, defaults[name]);
  return {
    method,
    entities: atLeastTwo(fieldsIn(parameters.entities ?? [parameters.from, parameters.to].join("\n"))),
    avoid: fieldsIn(parameters.avoid),
    joined: parameters.join?.split(",") ?? [],
    relate: own("relate"),
    explain: own("explain"),
  };
}

export function parametersOf(form, defaults) {
  const { method, avoid, joined } = form;
  const names = namesIn(entitiesOf(form));
  return {
    ...(method === "relate" ? { entities: names.join("\n") } : { from: names[0], to: names[1] }),
    ...changedOptions(form[method], defaults[method]),
    avoid: namesIn(avoid).join("\n"),
    join: joined.join(","),
  };
}

/** Without those that the chosen search and ranking do not use. */
const paperOptions = (options) => ({
  search: options.search,
  rank: options.rank,
  ...(options.rank === "mmr"
    ? { lambda_: numberOrNull(options.lambda) }
    : { select: options.select, diversity_range: numberOrNull(options.diversity_range) }),
  entity_prefix: options.entity_prefix.trim() || null,
  ...(options.search === "schema" && {
    predicates: listOf(options.predicates),
    related: numberOrNull(options.related),
  }),
  ...(options.search === "similar" && { similarity: options.similarity, expansion: options.expansion }),
});

export function questionOf(form, source) {
  const { method, [method]: options } = form;
  const [names, avoid] = [namesIn(entitiesOf(form)), namesIn(form.avoid)];
  return {
    sources: [source, ...form.joined],
    method,
    ...(method === "relate" ? { entities: names } : { from: names[0] ?? "", to: names[1] ?? "" }),
    options: {
      max_length: numberOrNull(options.max_length),
      top: numberOrNull(options.top),
      view: options.view,
      ignore: listOf(options.ignore),
      max_degree: numberOrNull(options.max_degree),
      ...(avoid.length > 0 && { avoid }),
      ...(method === "explain" && paperOptions(options)),
    },
  };
}

/** How an answer is shown: {show, types, predicates, like, by}, of which `types` and `predicates` are lists of ids. */
export const lookOf = ({ show, group_types, group_predicates, like, by }) => ({
  show: ["summary", "similar"].includes(show) ? show : "paths",
  types: group_types?.split(" ") ?? [],
  predicates: group_predicates?.split(" ") ?? [],
  like: like ?? "0",
  by: by ?? "likeness",
});

export const lookParameters = ({ show, types, predicates, like, by }) =>
  ({
    paths: {},
    summary: { show, group_types: types.join(" "), group_predicates: predicates.join(" ") },
    similar: { show, like, by },
  })[show];

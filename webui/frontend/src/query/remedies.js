// What to try after a failure or an empty result: for each button's wording, the query that it runs.
import { newStep, OPERATORS, writeQuery } from "../sparql/form.js";
import { withSelectors } from "../sparql/rewrite.js";

export function afterFailure({ kind, message }, text) {
  const [, declaration] = message.match(/Add a line (PREFIX \S*: <[^…>]+>)/) ?? [];
  if (kind === "syntax" && declaration) return { "Add that line": `${declaration}\n${text}` };
  const fewer = withSelectors(text);
  return ["timeout", "limit"].includes(kind) && fewer !== text ? { "Keep only one best path": fewer } : {};
}

export function afterNothing(form, { prefixes, wellKnown }) {
  if (!form) return {};
  const changed = (change) => writeQuery({ ...form, rows: form.rows.map(change) }, prefixes, wellKnown);
  const isBounded = ({ operator, max }) => OPERATORS[operator].counted && max !== "";
  const longer = (step) => (isBounded(step) ? { ...step, max: String(Number(step.max) + 1) } : step);
  const remedies = {};
  if (form.rows.some(({ steps }) => steps.some(isBounded)))
    remedies["Look further"] = changed((row) => ({ ...row, steps: row.steps.map(longer) }));
  const [{ steps, cost }, ...others] = form.rows;
  if (others.length || steps[0].operator === "any") return remedies;
  remedies["Swap the ends"] = changed((row) => ({ ...row, subject: row.object, object: row.subject }));
  if (!cost.text)
    remedies["Try any link"] = changed((row) => ({ ...row, steps: [{ ...newStep(), operator: "any" }] }));
  return remedies;
}

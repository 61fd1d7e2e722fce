// The query being written: its text, and the form that says the same, or null where none can.
import { call } from "../api.js";
import { readDiversify, writeDiversify } from "../sparql/diversify.js";
import { fieldsOf, isFilled, isUnresolved, mapFields, writeQuery } from "../sparql/form.js";
import { readForm } from "../sparql/readForm.js";
import { withAvoided } from "../sparql/rewrite.js";
import { fieldOf } from "../terms.js";

export const draftOfForm = (form, { prefixes, wellKnown }) => ({
  form,
  text: writeQuery(form, prefixes, wellKnown),
});

export const draftOfText = (text, { prefixes }) => ({ form: readForm(text, prefixes), text });

/** Emptying k takes the clause away. The draft from before is kept, so that typing a new k brings back the rest. */
export function withDiversity(draft, change) {
  const { form, text } = draft.beforeEmptying ?? draft;
  const choice = { ...readDiversify(text), ...(form && { k: form.k, lambda: form.lambda }), ...change };
  if (!/^\d*$/.test(choice.k)) return { ...draft };
  return {
    form: form && { ...form, ...choice },
    text: writeDiversify(text, choice),
    beforeEmptying: choice.k ? undefined : { form, text },
  };
}

export function avoiding({ form, text }, term, served) {
  if (!form) return draftOfText(withAvoided(text, term.value, served.prefixes), served);
  const rows = form.rows.map((row) => ({ ...row, avoid: [...row.avoid.filter(isFilled), fieldOf(term)] }));
  return draftOfForm({ ...form, rows }, served);
}

/** Looks up the names that were typed without picking a suggestion. An unknown one is a failure. */
export async function resolveNames(draft, served, signal) {
  const wanted = [];
  const isOpen = (field) => isUnresolved(field, served.prefixes);
  if (draft.form)
    mapFields(draft.form, (field, kind) => isOpen(field) && wanted.push({ text: field.text, kind }));
  if (!wanted.length) return draft;
  const terms = await Promise.all(
    wanted.map((name) => call("resolve", { source: served.name, ...name }, signal)),
  );
  return draftOfForm(
    mapFields(draft.form, (field) => (isOpen(field) ? fieldOf(terms.shift()) : field)),
    served,
  );
}

/** A function that puts labels in place of a form's IRIs. Without labels, the form still works. */
export async function fetchLabeller(form, served) {
  const iris = fieldsOf(form).flatMap(({ iri }) => iri ?? []);
  const { terms } = await call("labels", { source: served.name, iris }).catch(() => ({ terms: [] }));
  const labels = new Map(terms.map(({ value, label }) => [value, label]));
  const label = (field) => (labels.has(field.iri) ? { ...field, text: labels.get(field.iri) } : field);
  return (draft) => ({ ...draft, form: draft.form && mapFields(draft.form, label) });
}

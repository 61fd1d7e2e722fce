import { JOINS, newRow, newStep, OPERATORS, variablesOf } from "../sparql/form.js";
import { Check, Labelled } from "../widgets/Controls.jsx";
import { Icon, IconButton } from "../widgets/Icon.jsx";
import { NameInput } from "../widgets/NameInput.jsx";
import { PathOptions } from "./PathOptions.jsx";

const without = (items, index) => items.filter((_, at) => at !== index);

function Repeats({ step, onChange }) {
  const bound = (name, label, rest) => (
    <input
      type="number"
      min="0"
      aria-label={label}
      value={step[name]}
      onInput={(event) => onChange({ ...step, [name]: event.target.value })}
      {...rest}
    />
  );
  return (
    <span class="repeats">
      {bound("min", "At least", { placeholder: "0" })} to{" "}
      {bound("max", "At most", { min: step.min || "0", placeholder: "∞" })}
      {OPERATORS[step.operator].wildcard ? "edges" : "times"}
    </span>
  );
}

/** One predicate and its operator. Choosing a binary operator asks `onJoin` for another step. */
function Step({ step, chained, variables, onChange, onJoin }) {
  const { wildcard, counted } = OPERATORS[step.operator];
  function choose({ target }) {
    if (!JOINS[target.value]) return onChange({ ...step, operator: target.value });
    onJoin(target.value);
    target.value = step.operator;
  }
  return (
    <div class="step">
      {!wildcard && (
        <NameInput
          kind="predicate"
          aria-label="Predicate"
          placeholder="any predicate"
          value={step.predicate}
          variables={variables}
          onChange={(predicate) => onChange({ ...step, predicate })}
        />
      )}
      <select aria-label="Path operator" value={step.operator} onChange={choose}>
        {Object.entries(OPERATORS).map(([name, { label, sign }]) => (
          <option value={name}>
            {name === "plain" && chained ? "in a chain" : sign ? `${label}\u2002${sign}` : label}
          </option>
        ))}
        <optgroup label="With another predicate">
          {Object.entries(JOINS).map(([sign, label]) => (
            <option value={sign}>{`${label} …\u2002${sign}`}</option>
          ))}
        </optgroup>
      </select>
      {counted && <Repeats step={step} onChange={onChange} />}
    </div>
  );
}

function Steps({ row, variables, onChange }) {
  const { steps } = row;
  return steps.map((step, at) => (
    <>
      {at > 0 && (
        <div class="join">
          <select
            aria-label="Joined by"
            value={step.join}
            onChange={(event) => onChange(steps.with(at, { ...step, join: event.target.value }))}
          >
            {Object.entries(JOINS).map(([sign, label]) => (
              <option value={sign}>{label}</option>
            ))}
          </select>
          <IconButton icon="close" label="Remove this operand" onClick={() => onChange(without(steps, at))} />
        </div>
      )}
      <Step
        step={step}
        chained={row.arrow && steps.length === 1}
        variables={row.arrow ? [] : variables}
        onChange={(changed) => onChange(steps.with(at, changed))}
        onJoin={(join) => onChange(steps.toSpliced(at + 1, 0, newStep(join)))}
      />
    </>
  ));
}

function Row({ row, number, colour, variables, onChange, onRemove }) {
  const end = (part, label) => (
    <Labelled label={label}>
      <NameInput
        kind="entity"
        aria-label={label}
        placeholder="a name, or a ?variable"
        value={row[part]}
        variables={variables}
        onChange={(field) => onChange({ ...row, [part]: field })}
      />
    </Labelled>
  );
  return (
    <section class="pattern" role="group" aria-label={`Pattern ${number}`} style={{ "--pattern": colour }}>
      <header>
        <h2>Pattern {number}</h2>
        <Check
          checked={row.arrow}
          onChange={(arrow) => onChange({ ...row, arrow })}
          title="Off, the pattern only tests whether there is a path"
        >
          Return paths <code>-&gt;</code>
        </Check>
        <IconButton icon="close" label={`Remove pattern ${number}`} disabled={!onRemove} onClick={onRemove} />
      </header>
      {end("subject", "Subject")}
      <div class="labelled">
        <span>Path</span>
        <div class="steps">
          <Steps row={row} variables={variables} onChange={(steps) => onChange({ ...row, steps })} />
        </div>
      </div>
      {end("object", "Object")}
      {row.arrow && <PathOptions row={row} onChange={onChange} />}
    </section>
  );
}

export function SimpleForm({ form, palette, onChange }) {
  const { rows } = form;
  const variables = variablesOf(form);
  const setRows = (changed) => onChange({ ...form, rows: changed });
  const pathsBefore = (at) => rows.slice(0, at).filter((row) => row.arrow).length;
  return (
    <>
      {rows.map((row, at) => (
        <Row
          row={row}
          number={at + 1}
          colour={row.arrow ? palette.of(pathsBefore(at)) : undefined}
          variables={variables}
          onChange={(changed) => setRows(rows.with(at, changed))}
          onRemove={rows.length > 1 ? () => setRows(without(rows, at)) : undefined}
        />
      ))}
      <button type="button" class="add" onClick={() => setRows([...rows, newRow(variables[0])])}>
        <Icon name="plus" /> Add pattern
      </button>
    </>
  );
}

// What a pattern with an arrow can say besides its path: which paths to keep, their cost, the view, nodes to avoid.
import { useEffect, useRef, useState } from "preact/hooks";
import { useServed } from "../served.js";
import { isFilled, SELECTORS, takesCount } from "../sparql/form.js";
import { fieldOf } from "../terms.js";
import { Choice, Labelled, VIEWS } from "../widgets/Controls.jsx";
import { NameInput, suggest } from "../widgets/NameInput.jsx";
import { NamesField } from "../widgets/NamesField.jsx";

export function PathOptions({ row, onChange }) {
  const { name } = useServed();
  const { selector, count, cost, view, avoid } = row;
  const inUse = Boolean(selector || view || isFilled(cost) || avoid.length);
  const [open, setOpen] = useState(inUse);
  useEffect(() => void (inUse && setOpen(true)), [inUse]);
  const latest = useRef(null);
  latest.current = { row, onChange };

  /** The cheapest paths need a cost, and most data has just one. */
  async function select(chosen) {
    onChange({ ...row, selector: chosen });
    if (!chosen.includes("CHEAPEST") || isFilled(cost)) return;
    const [first] = await suggest([name], "cost", "").catch(() => []);
    const now = latest.current;
    if (first && !isFilled(now.row.cost)) now.onChange({ ...now.row, cost: fieldOf(first) });
  }

  return (
    <details class="path-options" open={open} onToggle={({ target }) => setOpen(target.open)}>
      <summary>Shortest, cheapest, view, avoid</summary>
      <div class="keep">
        <Choice label="Keep" choices={SELECTORS} value={selector} onChange={select} />
        {takesCount(selector) && (
          <input
            type="number"
            min="1"
            aria-label="How many"
            value={count}
            onInput={({ target }) => onChange({ ...row, count: target.value })}
          />
        )}
      </div>
      <Labelled label="Cost" hint="An annotation of the edges, such as a column of their table">
        <NameInput
          kind="cost"
          aria-label="Cost"
          placeholder="a number on each edge"
          required={selector.includes("CHEAPEST")}
          value={cost}
          onChange={(field) => onChange({ ...row, cost: field, costName: "" })}
        />
      </Labelled>
      <Choice
        label="View"
        choices={VIEWS}
        value={view || "plain"}
        onChange={(chosen) => onChange({ ...row, view: chosen === "plain" ? "" : chosen })}
      />
      <NamesField label="Avoid" values={avoid} onChange={(fields) => onChange({ ...row, avoid: fields })} />
    </details>
  );
}

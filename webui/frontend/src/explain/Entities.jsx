import { useEffect, useRef } from "preact/hooks";
import { useServed } from "../served.js";
import { Check, Labelled } from "../widgets/Controls.jsx";
import { IconButton } from "../widgets/Icon.jsx";
import { NameInput } from "../widgets/NameInput.jsx";

/** Two fields, or with `several` as many as there are. An empty one after a filled one gets the focus. */
export function Entities({ entities, several, sources, onChange }) {
  const box = useRef(null);
  const shown = several ? entities : entities.slice(0, 2);
  useEffect(() => {
    if (shown[0].text && !shown.at(-1).text) [...box.current.querySelectorAll("input")].at(-1).focus();
  }, [shown.length]);
  const swapped = [entities[1], entities[0], ...entities.slice(2)];
  return (
    <div class="ends" ref={box}>
      {shown.map((entity, at) => {
        const label = ["From", "To"][at] ?? "And";
        return (
          <div>
            <Labelled label={label}>
              <NameInput
                kind="entity"
                aria-label={label}
                placeholder="a name or an IRI"
                required={at < 2}
                sources={sources}
                value={entity}
                onChange={(field) => onChange(entities.with(at, field))}
              />
            </Labelled>
            {at === 0 && <IconButton icon="swap" label="Swap the two" onClick={() => onChange(swapped)} />}
            {at === 1 && several && (
              <IconButton
                icon="plus"
                label="Add an entity"
                onClick={() => onChange([...entities, { text: "" }])}
              />
            )}
            {at > 1 && (
              <IconButton
                icon="close"
                label="Remove this entity"
                onClick={() => onChange(entities.toSpliced(at, 1))}
              />
            )}
          </div>
        );
      })}
    </div>
  );
}

export function JoinedSources({ joined, onChange }) {
  const { name, names } = useServed();
  const others = names.filter((other) => other !== name);
  return (
    others.length > 0 && (
      <fieldset class="ticks">
        <legend>Join by owl:sameAs with</legend>
        {others.map((other) => (
          <Check
            checked={joined.includes(other)}
            onChange={(on) => onChange(others.filter((it) => (it === other ? on : joined.includes(it))))}
          >
            {other}
          </Check>
        ))}
      </fieldset>
    )
  );
}

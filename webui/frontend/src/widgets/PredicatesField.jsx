import { useServed } from "../served.js";
import { abbreviate } from "../sparql/prefixes.js";
import { Labelled } from "./Controls.jsx";
import { NameInput } from "./NameInput.jsx";

const LAST_NAME = /[^\s,/^()<>]*$/;

/** Text that holds several predicates, as a list or a path. The last one is completed. */
export function PredicatesField({ label, hint, value, onChange, ...rest }) {
  const { prefixes, wellKnown } = useServed();
  return (
    <Labelled label={label} hint={hint}>
      <NameInput
        kind="predicate"
        aria-label={label}
        value={{ text: value }}
        onChange={({ text }) => onChange(text)}
        wordOf={(text) => text.match(LAST_NAME)[0]}
        accept={(iri) => ({
          text: value.replace(LAST_NAME, () => abbreviate(iri, { ...wellKnown, ...prefixes })),
        })}
        {...rest}
      />
    </Labelled>
  );
}

import { IconButton } from "./Icon.jsx";
import { NameInput } from "./NameInput.jsx";

/** Any number of entities. Typing into the empty field at the end adds one. */
export const NamesField = ({ label, values, onChange, ...rest }) => (
  <div class="labelled" role="group" aria-label={label}>
    <span>{label}</span>
    <div class="names">
      {[...values, { text: "" }].map((value, at) => (
        <div>
          <NameInput
            kind="entity"
            aria-label={label}
            placeholder={at ? "another node" : "a node that paths must not pass"}
            value={value}
            onChange={(changed) => onChange(values.toSpliced(at, 1, changed))}
            {...rest}
          />
          {at < values.length && (
            <IconButton
              icon="close"
              label={`Remove ${value.text}`}
              onClick={() => onChange(values.toSpliced(at, 1))}
            />
          )}
        </div>
      ))}
    </div>
  </div>
);

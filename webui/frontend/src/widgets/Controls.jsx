// Small form controls that every tab uses.
import { Icon, IconButton } from "./Icon.jsx";
import { number } from "../wording.js";

export const Labelled = ({ label, hint, children }) => (
  <label class="labelled" title={hint}>
    <span>{label}</span>
    {children}
  </label>
);

export const NumberField = ({ label, hint, value, onChange, ...limits }) => (
  <Labelled label={label} hint={hint}>
    <input type="number" value={value} onInput={(event) => onChange(event.target.value)} {...limits} />
  </Labelled>
);

export const TextField = ({ label, hint, value, onChange, ...rest }) => (
  <Labelled label={label} hint={hint}>
    <input
      type="text"
      spellcheck={false}
      value={value}
      onInput={(event) => onChange(event.target.value)}
      {...rest}
    />
  </Labelled>
);

/** `choices` maps each value to its wording. */
export const Choice = ({ label, hint, value, choices, onChange }) => (
  <Labelled label={label} hint={hint}>
    <select aria-label={label} value={value} onChange={(event) => onChange(event.target.value)}>
      {Object.entries(choices).map(([key, wording]) => (
        <option value={key}>{wording}</option>
      ))}
    </select>
  </Labelled>
);

export const VIEWS = {
  plain: "the triples as they are",
  owl: "OWL restrictions as edges",
  wikidata: "Wikidata's direct statements",
};

export const Check = ({ checked, onChange, children, ...rest }) => (
  <label class="check" {...rest}>
    <input type="checkbox" checked={checked} onChange={(event) => onChange(event.target.checked)} />
    {children}
  </label>
);

export const Segments = ({ label, value, choices, onChange }) => (
  <div class="segments" role="group" aria-label={label}>
    {Object.entries(choices).map(([key, wording]) => (
      <button type="button" aria-pressed={key === value} onClick={() => onChange(key)}>
        {wording}
      </button>
    ))}
  </div>
);

export const LambdaSlider = ({ value, onChange, disabled }) => (
  <label class="labelled slider">
    <span>
      Diversity λ <output>{Number(value).toFixed(2)}</output>
    </span>
    <input
      type="range"
      aria-label="Diversity λ"
      min="0"
      max="1"
      step="0.05"
      value={value}
      disabled={disabled}
      onInput={(event) => onChange(Number(event.target.value))}
    />
    <span class="scale" aria-hidden="true">
      <span>shortest</span>
      <span>most unlike</span>
    </span>
  </label>
);

export const ExampleMenu = ({ examples, onPick }) =>
  examples?.length > 0 && (
    <select
      class="examples"
      aria-label="Examples"
      value=""
      onChange={({ target }) => {
        onPick(examples[target.value]);
        target.value = "";
      }}
    >
      <option value="" disabled hidden>
        Examples
      </option>
      {examples.map(({ title }, at) => (
        <option value={at}>{title}</option>
      ))}
    </select>
  );

/** The panel beside the results. Its button and Ctrl+Enter run it. */
export function Composer({ label, action, onRun, wide, footer, children }) {
  function onKeyDown(event) {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    event.currentTarget.requestSubmit();
  }
  function onSubmit(event) {
    event.preventDefault();
    onRun();
    // On a narrow screen the results lie below the form.
    event.currentTarget.nextElementSibling.scrollIntoView({ block: "nearest", behavior: "smooth" });
  }
  return (
    <form
      class={wide ? "composer wide" : "composer"}
      aria-label={label}
      onKeyDownCapture={onKeyDown}
      onSubmit={onSubmit}
    >
      <div class="composer-body">{children}</div>
      <div class="composer-foot">
        {footer}
        <button class="primary">
          <Icon name="play" /> {action} <kbd aria-hidden="true">Ctrl ↵</kbd>
        </button>
      </div>
    </form>
  );
}

export const PAGE_SIZE = 25;

/** `total` is null where it is not known; then `more` says whether a page follows. */
export const Pager = ({ first, last, total, more, onStep }) => (
  <nav class="pager" aria-label="Pages">
    <span>
      Rows {number(first + 1)}–{number(last)}
      {total !== null && ` of ${number(total)}`}
    </span>
    <IconButton icon="previous" label="Previous page" disabled={first === 0} onClick={() => onStep(-1)} />
    <IconButton icon="next" label="Next page" disabled={!more} onClick={() => onStep(1)} />
  </nav>
);

/** `formats` maps each format's name to the function that saves it. */
export const Exports = ({ formats }) => (
  <div class="exports" role="group" aria-label="Export">
    <Icon name="download" />
    {Object.entries(formats).map(([name, save]) => (
      <button type="button" aria-label={`Export ${name}`} onClick={save}>
        {name}
      </button>
    ))}
  </div>
);

export const Meter = ({ share, children }) => (
  <span class="meter">
    <span>{children}</span>
    <span class="bar" aria-hidden="true">
      <span style={{ width: `${Math.max(0, Math.min(1, share)) * 100}%` }} />
    </span>
  </span>
);

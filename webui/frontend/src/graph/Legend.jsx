import { dashesOf } from "./colours.js";

export const LineSample = ({ pattern, colour }) => (
  <svg class="line-sample" viewBox="0 0 24 8" aria-hidden="true">
    <path d="M0 4h24" stroke={colour} stroke-width="2.5" stroke-dasharray={dashesOf(pattern).join(" ")} />
  </svg>
);

/** Each pattern's line and colour; the colour can be changed. */
export const Legend = ({ names, colours, onColour }) =>
  names.map((name, at) => (
    <label class="legend" title="Change the colour">
      <input
        type="color"
        aria-label={`Colour of ${name}`}
        value={colours[at]}
        onInput={(event) => onColour(at, event.target.value)}
      />
      {name}
      {names.length > 1 && <LineSample pattern={at} colour={colours[at]} />}
    </label>
  ));

export const TypeLegend = ({ entries }) => (
  <ul class="type-legend" aria-label="Types">
    {entries.map(({ label, colour }) => (
      <li style={{ "--colour": colour }} title={label}>
        {label}
      </li>
    ))}
  </ul>
);

// The first two mix to a purple, far from the grey of what is not selected.
export const PALETTE = ["#2563eb", "#e11d48", "#0d9488", "#d97706", "#65a30d", "#c026d3"];
export const TYPE_PALETTE = [
  "#2563eb",
  "#d97706",
  "#0d9488",
  "#e11d48",
  "#7c3aed",
  "#65a30d",
  "#92400e",
  "#c026d3",
];
export const UNTYPED = "#64748b";

/** Patterns differ in their dashes too, for those who cannot tell the colours apart. */
export const dashesOf = (pattern) => [[], [7, 3], [2, 3], [9, 3, 2, 3]][pattern % 4];

const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
const hex = (values) => `#${values.map((value) => Math.round(value).toString(16).padStart(2, "0")).join("")}`;

export function mix(colours) {
  const all = colours.map(channels);
  return hex([0, 1, 2].map((channel) => all.reduce((sum, values) => sum + values[channel], 0) / all.length));
}

/** `share` of `colour` over `ground`. */
export function tint(colour, ground, share) {
  const under = channels(ground);
  return hex(channels(colour).map((value, channel) => value * share + under[channel] * (1 - share)));
}

/** Black or white, whichever is easier to read on `colour`. */
export function inkOn(colour) {
  const [red, green, blue] = channels(colour).map((value) => (value / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.2 ? "#000000" : "#ffffff";
}

export const darkScheme = matchMedia("(prefers-color-scheme: dark)");

export const theme = () =>
  darkScheme.matches
    ? {
        ground: "#14171f",
        ink: "#e7e9ee",
        soft: "#a3aab8",
        grey: "#21252f",
        greyLine: "#4a5160",
        wash: 0.24,
        lift: 0.35,
      }
    : {
        ground: "#ffffff",
        ink: "#171b26",
        soft: "#5b6373",
        grey: "#f3f4f6",
        greyLine: "#c5c9d2",
        wash: 0.09,
        lift: 0,
      };

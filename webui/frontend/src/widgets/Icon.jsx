const ring = (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

const SHAPES = {
  logo: `${ring(3.5, 12, 1.9)}${ring(12.5, 4, 1.9)}M5.4 12H9a2 2 0 0 0 0-4H7a2 2 0 0 1 0-4h3.6`,
  source: "M3 4c0-2.4 10-2.4 10 0S3 6.4 3 4v8c0 2.4 10 2.4 10 0V4M3 8c0 2.4 10 2.4 10 0",
  play: "M4.5 3v10l8.5-5z",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  close: "M4 4l8 8M12 4l-8 8",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  enlarge: "M9.5 2.5h4v4M13.5 2.5l-4 4M6.5 13.5h-4v-4M2.5 13.5l4-4",
  download: "M8 2v8M4.5 7L8 10.5 11.5 7M3 13.5h10",
  previous: "M10 3.5L5.5 8l4.5 4.5",
  next: "M6 3.5L10.5 8 6 12.5",
  swap: "M5 13V3M2.5 5.5L5 3l2.5 2.5M11 3v10M8.5 10.5L11 13l2.5-2.5",
  check: "M3 8.5l3.2 3.2L13 4.5",
  warning: "M8 2.2L14.3 13.3H1.7zM8 6.5v3M8 11.4v.1",
  clock: `${ring(8, 8, 6)}M8 4.5V8l2.3 1.5`,
  search: `${ring(7, 7, 4.5)}M10.4 10.4L14 14`,
  stop: `${ring(8, 8, 6)}M6.2 6.2h3.6v3.6H6.2z`,
  upload: "M8 10.5v-8M4.5 5.5L8 2l3.5 3.5M3 13.5h10",
  avoid: `${ring(8, 8, 5.5)}M4.1 11.9l7.8-7.8`,
  hide: "M2 8c3-5.3 9-5.3 12 0c-3 5.3-9 5.3-12 0M3 13L13 3",
  up: "M8 12.5v-9M4.5 7L8 3.5 11.5 7",
  down: "M8 3.5v9M4.5 9L8 12.5 11.5 9",
  outside: "M6.5 3.5H3V13h9.5V9.5M9.5 2.5h4v4M13.5 2.5L7.5 8.5",
};

export const Icon = ({ name }) => (
  <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
    <path d={SHAPES[name]} />
  </svg>
);

export const IconButton = ({ icon, label, ...rest }) => (
  <button type="button" class="icon-button" aria-label={label} title={label} {...rest}>
    <Icon name={icon} />
  </button>
);

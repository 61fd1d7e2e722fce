export const number = (value) => value.toLocaleString("en");

export const count = (amount, one, many = `${one}s`) => `${number(amount)} ${amount === 1 ? one : many}`;

export const duration = (seconds) =>
  seconds < 1 ? `${Math.max(1, Math.round(seconds * 1000))} ms` : `${seconds.toFixed(1)} s`;

export const percent = (share) => (share > 0 && share < 0.01 ? "<1%" : `${Math.round(share * 100)}%`);

/** Three decimals, or three digits of a value that is smaller than that. */
export const score = (value) => (value && Math.abs(value) < 0.01 ? value.toPrecision(3) : value.toFixed(3));

export const cost = (value) => value.toLocaleString("en", { maximumSignificantDigits: 10 });

export const megabytes = (bytes) =>
  bytes < 2 ** 20 ? `${number(Math.ceil(bytes / 1024))} kB` : `${(bytes / 2 ** 20).toFixed(1)} MB`;

// What an answer invites: for each button's wording, the form that it runs.

const FURTHER = 4;

export function remediesFor({ message, paths, inexact, form }) {
  const { method, [method]: options } = form;
  const changed = (change) => ({ ...form, [method]: { ...options, ...change } });
  const [, shortest] = message.match(/raise the maximum length to (\d+)/) ?? [];
  const [, view] = message.match(/(?:In the|The) view (\w+) (?:there is|walks)/) ?? [];
  const isCutShort =
    /maximum length|^No route of at most/.test([message, ...inexact].join(" ")) ||
    (message.includes("Types were walked too") && options.max_length.trim() !== "");
  const longest = Math.max(FURTHER, ...paths.map(({ nodes }) => nodes.length - 1));
  const further = shortest ?? (options.max_length.trim() ? Number(options.max_length) + 1 : longest);
  return {
    ...(isCutShort && { "Look further": changed({ max_length: String(further) }) }),
    ...(view && { [`Try the view ${view}`]: changed({ view }) }),
    ...(message.includes("the search 'data'") && { "Search all paths": changed({ search: "data" }) }),
    ...(!paths.length && form.avoid.length > 0 && { "Avoid nothing": { ...form, avoid: [] } }),
    ...(!paths.length && method === "explain" && { "Look for routes": { ...form, method: "relate" } }),
  };
}

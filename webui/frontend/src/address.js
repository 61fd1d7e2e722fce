// The page's state in its URL: #tab?name=value. A fragment is never sent, so a long query fits.
import { store } from "./storage.js";

export function readAddress() {
  const [, tab, parameters] = location.hash.match(/^#?([^?]*)\??(.*)$/s);
  return { tab, parameters: Object.fromEntries(new URLSearchParams(parameters)) };
}

export function addressOf(tab, parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value !== "" && value != null);
  return given.length ? `#${tab}?${new URLSearchParams(given)}` : `#${tab}`;
}

/** Back returns to the address before. The steps of one `gesture`, such as moving a slider, count as one. */
export function recordAddress(address, { replace = false, gesture } = {}) {
  if (address === location.hash) return;
  const goesOn = gesture !== undefined && history.state?.gesture === gesture;
  history[replace || goesOn ? "replaceState" : "pushState"]({ gesture }, "", address);
}

/** Moves the operator's key out of the URL, so that no copied link holds it. Says whether there was one. */
export function takeKey() {
  const [, key] = location.hash.match(/^#key=([\w-]*)/) ?? [];
  if (key === undefined) return false;
  store("key", key);
  history.replaceState(null, "", location.pathname + location.search);
  return true;
}

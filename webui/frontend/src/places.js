// Where the user is, and has been. Each tab of each source has one visit, which stays mounted behind the others.
//
// A visit has its `source` and `tab`, the `parameters` that it started from, and its latest `address`. `typed` is
// what the user has put into its form, and `carried` what they had typed for another source.
import { addressOf, readAddress } from "./address.js";

const idOf = (source, tab) => `${tab} ${source}`;

let visitCount = 0;

export const visitOf = (place, source = place.source, tab = place.tab) => place.visits[idOf(source, tab)];

export const addressIn = (place, source, tab) =>
  visitOf(place, source, tab)?.address ?? addressOf(tab, { source });

/** The place that the URL names. A visit starts afresh only if the URL asks for something else than it shows. */
export function follow(previous, tabs, sources) {
  const { parameters, ...named } = readAddress();
  const tab = tabs.includes(named.tab) ? named.tab : "query";
  const source = sources.includes(parameters.source) ? parameters.source : sources[0];
  const visits = Object.fromEntries(
    Object.entries(previous?.visits ?? {}).filter(([, visit]) => sources.includes(visit.source)),
  );
  const address = addressOf(tab, Object.assign({ source }, parameters, { source }));
  if (visits[idOf(source, tab)]?.address !== address)
    visits[idOf(source, tab)] = { key: ++visitCount, source, tab, parameters, address };
  return { tab, source, visits, missing: source === parameters.source ? undefined : parameters.source };
}

/** What was typed comes along, unless something was typed for the other source too. */
export function withSource(place, source) {
  const { tab } = place;
  const [carried, known] = [visitOf(place).typed, visitOf(place, source)];
  const stays = known && (known.typed || !carried || known.carried === carried);
  const address = addressOf(tab, { source });
  const visit = stays ? known : { key: ++visitCount, source, tab, parameters: {}, address, carried };
  return { tab, source, visits: { ...place.visits, [idOf(source, tab)]: visit } };
}

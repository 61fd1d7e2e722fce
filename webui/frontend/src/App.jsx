import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { addressOf, recordAddress, takeKey } from "./address.js";
import { call } from "./api.js";
import { OpenData } from "./data/OpenData.jsx";
import { OverviewTab } from "./data/OverviewTab.jsx";
import { EquivalentsTab } from "./equivalents/EquivalentsTab.jsx";
import { ExplainTab } from "./explain/ExplainTab.jsx";
import { HelpTab } from "./HelpTab.jsx";
import { addressIn, follow, visitOf, withSource } from "./places.js";
import { QueryTab } from "./query/QueryTab.jsx";
import { Served } from "./served.js";
import { Icon } from "./widgets/Icon.jsx";
import { Caution } from "./widgets/States.jsx";

const TABS = {
  overview: { label: "Overview", Tab: OverviewTab },
  query: { label: "Query", Tab: QueryTab },
  explain: { label: "Explain", Tab: ExplainTab },
  equivalents: { label: "Equivalents", Tab: EquivalentsTab },
  help: { label: "Help", Tab: HelpTab },
};

const namesIn = (setup) => setup.sources.map(({ name }) => name);
const placeAfter = (previous, setup) => follow(previous, Object.keys(TABS), namesIn(setup));

/** A tab is given its visit's `parameters` and `carried`, and tells what it has run and what was typed. */
function Workspace({ visit, setup, shown, onRecord, onClose }) {
  const { Tab } = TABS[visit.tab];
  const served = useMemo(() => {
    const { sources, defaults, wellKnown } = setup;
    const source = sources.find(({ name }) => name === visit.source);
    return { ...source, names: namesIn(setup), defaults, wellKnown };
  }, [setup]);
  return (
    <Served.Provider value={served}>
      <div class="workspace" hidden={!shown}>
        <Tab
          parameters={visit.parameters}
          carried={visit.carried}
          record={(parameters, how) => onRecord(visit, parameters, how)}
          onTyped={(typed) => (visit.typed = typed)}
          onClose={onClose}
        />
      </div>
    </Served.Provider>
  );
}

export function App({ firstSetup }) {
  const [state, setState] = useState(() => ({ setup: firstSetup, place: placeAfter(null, firstSetup) }));
  const { setup, place } = state;
  const latest = useRef(null);
  latest.current = place;

  /** Asks for the sources again, and goes to the `address` if one is given. */
  async function refresh(address) {
    const fresh = await call("setup", {});
    if (address) recordAddress(address);
    setState(({ place }) => ({ setup: fresh, place: placeAfter(place, fresh) }));
  }

  useEffect(() => {
    const onNavigate = () =>
      takeKey() ? refresh() : setState(({ setup, place }) => ({ setup, place: placeAfter(place, setup) }));
    addEventListener("hashchange", onNavigate);
    return () => removeEventListener("hashchange", onNavigate);
  }, []);

  function record(visit, parameters, how) {
    visit.address = addressOf(visit.tab, { source: visit.source, ...parameters });
    if (visit === visitOf(latest.current)) recordAddress(visit.address, how);
    setState((current) => ({ ...current }));
  }

  function chooseSource(source) {
    const next = withSource(place, source);
    recordAddress(visitOf(next).address);
    setState({ setup, place: next });
  }

  async function closeSource() {
    await call("close", { source: place.source });
    await refresh(addressOf("overview"));
  }

  return (
    <>
      <header class="top">
        <h1 class="brand">
          <Icon name="logo" /> <span>jedipy</span>
        </h1>
        <nav aria-label="Tools">
          {Object.entries(TABS).map(([tab, { label }]) => (
            <a
              href={addressIn(place, place.source, tab)}
              aria-current={tab === place.tab ? "page" : undefined}
            >
              {label}
            </a>
          ))}
        </nav>
        <label class="source">
          <Icon name="source" />
          <select
            aria-label="Source"
            value={place.source}
            onChange={({ target }) => chooseSource(target.value)}
          >
            {namesIn(setup).map((name) => (
              <option value={name}>{name}</option>
            ))}
          </select>
        </label>
        {setup.opening && (
          <OpenData {...setup.opening} onOpened={(source) => refresh(addressOf("overview", { source }))} />
        )}
      </header>
      {place.missing !== undefined && (
        <Caution>
          This link is for the source “{place.missing}”, which is not open here. This is {place.source}.
        </Caution>
      )}
      <main>
        {Object.values(place.visits).map((visit) => (
          <Workspace
            key={visit.key}
            visit={visit}
            setup={setup}
            shown={visit === visitOf(place)}
            onRecord={record}
            onClose={closeSource}
          />
        ))}
      </main>
    </>
  );
}

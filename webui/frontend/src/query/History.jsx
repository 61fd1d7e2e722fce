// The queries that were run in this browser, and those that were typed and then replaced.
import { useState } from "preact/hooks";
import { store, stored } from "../storage.js";
import { Code } from "../widgets/Code.jsx";

const KEPT = 50;

/** A query takes the place of its twin, and of one that differs only in λ. */
export function remember(source, text, ran) {
  const gist = (query) => query.replace(/LAMBDA [\d.]+/, "");
  const others = stored("history", []).filter(
    (entry) => entry.source !== source || gist(entry.text) !== gist(text),
  );
  store("history", [{ source, text, ran, time: Date.now() }, ...others].slice(0, KEPT));
}

const when = (time) => new Date(time).toLocaleString("en", { dateStyle: "medium", timeStyle: "short" });

export function History({ onPick }) {
  const [entries, setEntries] = useState(() => stored("history", []));
  function clear() {
    store("history", []);
    setEntries([]);
  }
  return (
    <section class="history" aria-label="History">
      <ol>
        {entries.map(({ source, text, ran, time }) => (
          <li>
            <button type="button" onClick={() => onPick(text)}>
              <small>
                {source} · {when(time)} {!ran && "· not run"}
              </small>
              <code>
                <Code
                  text={text
                    .replace(/^\s*PREFIX .*\n/gim, "")
                    .replace(/\s+/g, " ")
                    .slice(0, 300)}
                />
              </code>
            </button>
          </li>
        ))}
      </ol>
      {entries.length ? (
        <button type="button" class="small" onClick={clear}>
          Clear the history
        </button>
      ) : (
        <small>The queries that you run are kept here, in this browser.</small>
      )}
    </section>
  );
}

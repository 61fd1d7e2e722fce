import { useEffect, useRef, useState } from "preact/hooks";
import { usePatternColours } from "../graph/usePatternColours.js";
import { Actions, useServed } from "../served.js";
import { hasArrow, readDiversify } from "../sparql/diversify.js";
import { fieldsOf, mapFields, newForm } from "../sparql/form.js";
import { expand } from "../sparql/prefixes.js";
import { withRenamed } from "../sparql/rewrite.js";
import { useExamples } from "../useExamples.js";
import { usePause } from "../usePause.js";
import { useTask } from "../useTask.js";
import { Code } from "../widgets/Code.jsx";
import { Composer, ExampleMenu, LambdaSlider, NumberField, Segments } from "../widgets/Controls.jsx";
import { IconButton } from "../widgets/Icon.jsx";
import { Notice, Outcome } from "../widgets/States.jsx";
import { avoiding, draftOfForm, draftOfText, fetchLabeller, resolveNames, withDiversity } from "./draft.js";
import { Editor } from "./Editor.jsx";
import { History, remember } from "./History.jsx";
import { fetchRows, QueryResult } from "./QueryResult.jsx";
import { afterFailure, afterNothing } from "./remedies.js";
import { SimpleForm } from "./SimpleForm.jsx";

const MODES = { simple: "Simple", advanced: "Advanced" };

function Diversity({ draft, onChange }) {
  const { k, lambda } = draft.form ?? readDiversify(draft.text);
  const usable = hasArrow(draft.text);
  return (
    <div class="diversity">
      <NumberField
        label="Best k"
        hint="How many results to pick. Leave it empty for all."
        min="1"
        placeholder="all"
        value={k}
        disabled={!usable}
        onChange={(value) => onChange({ k: value }, false)}
      />
      <LambdaSlider
        value={lambda}
        disabled={!usable || !k}
        onChange={(value) => onChange({ lambda: value }, true)}
      />
    </div>
  );
}

export function QueryTab({ parameters, carried, record, onTyped }) {
  const served = useServed();
  const task = useTask();
  const palette = usePatternColours();
  const afterPause = usePause();
  const [mode, setMode] = useState(carried?.mode ?? "simple");
  const [draft, setDraft] = useState(() => carried?.draft ?? draftOfForm(newForm(), served));
  const [blank] = useState(draft);
  const [showsHistory, setShowsHistory] = useState(false);
  const unrun = useRef(null);

  /** What was typed and never run goes into the history before anything replaces it. */
  function keepUnrun() {
    if (unrun.current !== null) remember(served.name, unrun.current, false);
    unrun.current = null;
  }

  function type(changed) {
    setDraft(changed);
    onTyped({ mode, draft: changed });
    unrun.current = changed.text;
  }

  function run(given, { inMode = mode, ...how } = {}) {
    const typed = unrun.current;
    task.start(async (signal) => {
      const resolved = await resolveNames(given, served, signal);
      setDraft((current) => (current === given ? resolved : current));
      record({ mode: inMode, query: resolved.text }, how);
      if (unrun.current === typed) unrun.current = null;
      remember(served.name, resolved.text, true);
      return {
        ...(await fetchRows({ source: served.name, query: resolved.text }, 0, signal)),
        draft: resolved,
      };
    });
  }

  const showLabels = ({ form }) => form && fetchLabeller(form, served).then(setDraft);

  function replaceAndRun(given, how) {
    keepUnrun();
    setDraft(given);
    showLabels(given);
    run(given, how);
  }

  function open(text, wanted = mode, replace = false) {
    const given = draftOfText(text, served);
    const inMode = given.form && wanted !== "advanced" ? "simple" : "advanced";
    setMode(inMode);
    setShowsHistory(false);
    replaceAndRun(inMode === "simple" ? draftOfForm(given.form, served) : given, { inMode, replace });
  }

  /** An example names its terms in full, and a form gives them prefixes. */
  function openExample({ query }, replace) {
    const { form } = draftOfText(query, served);
    open(form ? draftOfForm(form, served).text : query, mode, replace);
    onTyped(undefined);
  }

  useEffect(() => {
    if (parameters.query) open(parameters.query, parameters.mode, true);
    addEventListener("pagehide", keepUnrun);
    return () => {
      removeEventListener("pagehide", keepUnrun);
      keepUnrun();
    };
  }, []);
  const examples = useExamples(({ query: [first] }) => {
    if (first && !parameters.query && !carried && draft === blank) openExample(first, true);
  });

  function switchMode(next) {
    setMode(next);
    setShowsHistory(false);
    if (next === "simple") return showLabels(draft);
    // A name that cannot be looked up stays as it was typed, for the editor to mend.
    resolveNames(draft, served).then(
      (resolved) => setDraft((current) => (current === draft ? resolved : current)),
      () => {},
    );
  }

  function changeDiversity(choice, rerun) {
    const changed = withDiversity(draft, choice);
    setDraft(changed);
    if (rerun) afterPause(() => run(changed, { gesture: "lambda" }));
  }

  function rename(wrong, right) {
    const isWrong = ({ text, iri }) => !iri && text === wrong;
    if (!draft.form || !fieldsOf(draft.form).some(isWrong))
      return open(withRenamed(draft.text, wrong, right, served.prefixes));
    unrun.current = null;
    const form = mapFields(draft.form, (field) =>
      isWrong(field) ? { text: right, iri: expand(right, served.prefixes) } : field,
    );
    replaceAndRun(draftOfForm(form, served));
  }

  function avoid(term) {
    const asked = task.value.draft;
    replaceAndRun(avoiding(mode === "simple" ? asked : { text: asked.text }, term, served));
  }

  const buttons = (queries) =>
    Object.fromEntries(Object.entries(queries).map(([wording, text]) => [wording, () => open(text)]));
  const setForm = (form) => type(draftOfForm(form, served));
  const hasPaths = task.value && hasArrow(task.value.draft.text);
  return (
    <Actions.Provider value={{ rename, avoid: hasPaths && avoid }}>
      <Composer
        label="Query"
        action="Run"
        wide={mode === "advanced"}
        onRun={() => run(draft)}
        footer={<Diversity draft={draft} onChange={changeDiversity} />}
      >
        <div class="composer-head">
          <Segments label="Mode" choices={MODES} value={mode} onChange={switchMode} />
          <IconButton
            icon="clock"
            label="History"
            aria-pressed={showsHistory}
            onClick={() => setShowsHistory(!showsHistory)}
          />
          <ExampleMenu examples={examples?.query} onPick={(example) => openExample(example, false)} />
        </div>
        {showsHistory && <History onPick={(text) => open(text)} />}
        {mode === "advanced" && (
          <Editor
            text={draft.text}
            failure={task.failure}
            onChange={(text) => type(draftOfText(text, served))}
          />
        )}
        {mode === "simple" && draft.form && (
          <SimpleForm form={draft.form} palette={palette} onChange={setForm} />
        )}
        {mode === "simple" && !draft.form && (
          <div class="aside">
            <p>This query says more than the form can show. Go on in advanced mode, or start again.</p>
            <button type="button" onClick={() => setForm(newForm())}>
              Start a new form
            </button>
          </div>
        )}
        {mode === "simple" && (
          <details class="generated" open>
            <summary>SPARQL</summary>
            <pre>
              <Code text={draft.text} />
            </pre>
          </details>
        )}
      </Composer>
      <section class="results" aria-label="Results">
        <Outcome
          task={task}
          remediesFor={(failure) => buttons(afterFailure(failure, draft.text))}
          idle={
            <Notice icon="logo" title="Find the paths between things">
              <p>Name a subject or an object, choose a path, and run the query.</p>
            </Notice>
          }
        >
          {(result) => (
            <QueryResult
              result={result}
              palette={palette}
              whenEmpty={result.rows.length ? {} : buttons(afterNothing(result.draft.form, served))}
            />
          )}
        </Outcome>
      </section>
    </Actions.Provider>
  );
}

import { useEffect, useRef, useState } from "preact/hooks";
import { call } from "../api.js";
import { optionsFrom } from "../options.js";
import { Actions, useServed } from "../served.js";
import { isFilled } from "../sparql/form.js";
import { fieldOf } from "../terms.js";
import { useExamples } from "../useExamples.js";
import { usePause } from "../usePause.js";
import { useTask } from "../useTask.js";
import { Composer, ExampleMenu, Labelled, Segments } from "../widgets/Controls.jsx";
import { Notice, Outcome } from "../widgets/States.jsx";
import { BatchResult, useBatch } from "./Batch.jsx";
import { Entities, JoinedSources } from "./Entities.jsx";
import { ExplainOptions } from "./ExplainOptions.jsx";
import { Explanation } from "./Explanation.jsx";
import {
  entitiesOf,
  formOf,
  isComplete,
  lookOf,
  lookParameters,
  parametersOf,
  questionOf,
} from "./question.js";

const METHODS = { relate: "Routes", explain: "Papers' methods" };
const RERUN_ON = ["search", "rank", "select", "similarity", "lambda", "view"];

export function ExplainTab({ parameters, carried, record, onTyped }) {
  const { name, defaults } = useServed();
  const task = useTask();
  const batch = useBatch();
  const afterPause = usePause();
  const [ofFile, setOfFile] = useState(false);
  const [file, setFile] = useState(null);
  const [look, setLook] = useState(() => lookOf(parameters));
  const [form, setForm] = useState(() =>
    carried ? { ...carried, joined: [] } : formOf(parameters, defaults),
  );
  const { method } = form;
  const sources = [name, ...form.joined];

  function type(change) {
    setForm({ ...form, ...change });
    onTyped({ ...form, ...change });
  }

  /** Puts labels in place of the IRIs that a URL or an example gave. */
  async function showLabels(given) {
    const iriOf = ({ text, iri }) => iri ?? text.match(/^<(.*)>$/)?.[1];
    const iris = [...given.entities, ...given.avoid].flatMap((field) => iriOf(field) ?? []);
    if (!iris.length) return;
    const { terms } = await call("labels", { source: name, iris }).catch(() => ({ terms: [] }));
    const labelled = (field) => {
      const term = !field.iri && terms.find(({ value }) => value === iriOf(field));
      return term ? fieldOf(term) : field;
    };
    setForm((now) => ({ ...now, entities: now.entities.map(labelled), avoid: now.avoid.map(labelled) }));
  }

  function run(given, { shown = lookOf({ show: look.show }), ...how } = {}) {
    const question = questionOf(given, name);
    setForm(given);
    setLook(shown);
    record({ ...parametersOf(given, defaults), ...lookParameters(shown) }, how);
    task.start(async (signal) => {
      const reply = await call("explain", question, signal);
      const asked = entitiesOf(given).filter(isFilled);
      const ends = reply.ends.map((place) => reply.terms[place]);
      const found = (field) => {
        const term = ends[asked.indexOf(field)];
        return term?.value ? fieldOf(term) : field;
      };
      setForm((now) => ({ ...now, entities: now.entities.map(found) }));
      showLabels({ entities: [], avoid: given.avoid });
      return { ...reply, question, form: { ...given, entities: given.entities.map(found) } };
    });
  }

  function changeLook(change) {
    const shown = { ...look, ...change };
    setLook(shown);
    record({ ...parametersOf(task.value.form, defaults), ...lookParameters(shown) });
  }

  function openExample({ from, to, entities = [from, to], options = {} }, how) {
    const fields = entities.map((text) => ({ text }));
    run({ ...form, entities: fields, avoid: [], [method]: optionsFrom(options, form[method]) }, how);
    onTyped(undefined);
  }

  useEffect(() => {
    if (isComplete(form) && !carried) run(form, { shown: look, replace: true });
    else showLabels(form);
  }, []);
  const examples = useExamples(({ relate: [first] }) => {
    if (first && method === "relate" && !form.entities.some(isFilled)) openExample(first, { replace: true });
  });

  const rerun = useRef(null);
  rerun.current = (how) => run(form, how);
  const isLive = !ofFile && task.status !== "idle" && isComplete(form);

  function changeOptions(options, changed) {
    type({ [method]: options });
    const how = changed === "lambda" ? { gesture: changed } : {};
    if (isLive && RERUN_ON.includes(changed)) afterPause(() => rerun.current(how));
  }

  const actions = {
    rename(wrong, right) {
      const renamed = (field) =>
        [field.text.trim(), `<${field.iri}>`].includes(wrong) ? { text: right } : field;
      const lists = ["ignore", "predicates"].filter((option) => option in form[method]);
      const mended = lists.map((option) => [option, form[method][option].replace(wrong, () => right)]);
      const options = { ...form[method], ...Object.fromEntries(mended) };
      run({
        ...form,
        entities: form.entities.map(renamed),
        avoid: form.avoid.map(renamed),
        [method]: options,
      });
    },
    avoid: (term) => run({ ...task.value.form, avoid: [...task.value.form.avoid, fieldOf(term)] }),
    relateFrom(term) {
      const other = entitiesOf(task.value.form).findLast(({ iri }) => iri !== term.value);
      run({ ...form, method: "relate", entities: [fieldOf(term), other] }, { shown: lookOf({}) });
    },
  };

  const onRun = () => (ofFile ? batch.start(file, questionOf(form, name)) : run(form));
  const chooseMethod = (chosen) => (isLive ? run : setForm)({ ...form, method: chosen });
  return (
    <Actions.Provider value={actions}>
      <Composer label="Explain" action="Explain" onRun={onRun}>
        <div class="composer-head">
          <Segments label="Method" choices={METHODS} value={method} onChange={chooseMethod} />
          {!ofFile && (
            <ExampleMenu examples={examples?.[method]} onPick={(example) => openExample(example)} />
          )}
        </div>
        {ofFile ? (
          <Labelled label="CSV or TSV file">
            <input type="file" required onChange={(event) => setFile(event.target.files[0])} />
          </Labelled>
        ) : (
          <Entities
            entities={form.entities}
            several={method === "relate"}
            sources={sources}
            onChange={(entities) => type({ entities })}
          />
        )}
        <p class="other-input">
          <button type="button" class="term more" onClick={() => setOfFile(!ofFile)}>
            {ofFile ? "One pair" : "A file of pairs"}
          </button>
        </p>
        <ExplainOptions
          method={method}
          options={form[method]}
          avoid={form.avoid}
          sources={sources}
          onChange={changeOptions}
          onAvoid={(avoid) => type({ avoid })}
        />
        <JoinedSources joined={form.joined} onChange={(joined) => type({ joined })} />
      </Composer>
      <section class="results" aria-label="Results">
        {ofFile ? (
          <BatchResult batch={batch} />
        ) : (
          <Outcome
            task={task}
            idle={
              <Notice icon="logo" title="How are two things related?">
                <p>Name two entities or more, to see the routes that say most about them.</p>
              </Notice>
            }
          >
            {(reply) => <Explanation reply={reply} look={look} onLook={changeLook} onRun={run} />}
          </Outcome>
        )}
      </section>
    </Actions.Provider>
  );
}

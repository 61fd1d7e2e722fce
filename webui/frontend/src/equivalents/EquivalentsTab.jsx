import { useEffect, useState } from "preact/hooks";
import { call } from "../api.js";
import { binder, changedOptions, listOf, numberOrNull, optionsFrom } from "../options.js";
import { useServed } from "../served.js";
import { useExamples } from "../useExamples.js";
import { useTask } from "../useTask.js";
import { Check, Choice, Composer, ExampleMenu, NumberField, Segments, VIEWS } from "../widgets/Controls.jsx";
import { PredicatesField } from "../widgets/PredicatesField.jsx";
import { Notice, Outcome } from "../widgets/States.jsx";
import { Ranking } from "./Ranking.jsx";

const NUMBERS = "k depth alpha beta gamma sample_size seed predicate_cap step_cap examples".split(" ");
const DEPTHS = { 1: "2 edges", 2: "4 edges", 3: "6 edges" };
const RANKINGS = { overlap: "Overlap", paper: "Paper's score" };
const RERUN_ON = ["rank", "view", "verify"];

const requestOptions = (form) => ({
  ...Object.fromEntries(NUMBERS.map((name) => [name, numberOrNull(form[name])])),
  rank: form.rank,
  view: form.view,
  ignore: listOf(form.ignore),
  revisits: form.revisits === "true",
  verify: form.verify === "true",
});

const Weights = ({ bind }) => (
  <div class="fields">
    <NumberField
      label="α coverage"
      hint="The weight of the share of pairs that a path connects"
      step="any"
      required
      {...bind("alpha")}
    />
    <NumberField
      label="β frequency"
      hint="The weight of how many instances a path has"
      step="any"
      required
      {...bind("beta")}
    />
    <NumberField
      label="γ brevity"
      hint="The weight of how much shorter a path is"
      step="any"
      required
      {...bind("gamma")}
    />
  </div>
);

function Fields({ form, onChange }) {
  const byPaper = form.rank === "paper";
  const bind = binder(form, onChange);
  const tick = (name) => ({ checked: form[name] === "true", onChange: bind(name).onChange });
  return (
    <>
      <PredicatesField
        label="Relation path"
        class="code"
        placeholder="a predicate, or several: a/^b"
        required
        {...bind("expression")}
      />
      <p class="hint">
        Join predicates with <code>/</code>; <code>^</code> walks one backwards.
      </p>
      <div class="fields">
        <NumberField label="Paths to show" min="1" required {...bind("k")} />
        <Choice label="Longest path" choices={DEPTHS} {...bind("depth")} />
      </div>
      <Choice label="View" choices={{ auto: "the one that fits", ...VIEWS }} {...bind("view")} />
      {byPaper && <Weights bind={bind} />}
      <PredicatesField label="Ignored predicates" placeholder="none" {...bind("ignore")} />
      {byPaper && <Check {...tick("verify")}>Verify on all pairs, and list missing facts</Check>}
      <details>
        <summary>Sampling</summary>
        <div class="fields">
          <NumberField label="Pairs to sample" min="1" required {...bind("sample_size")} />
          <NumberField label="Seed" min="0" required {...bind("seed")} />
          <NumberField label="Example pairs" min="0" required {...bind("examples")} />
        </div>
        <div class="fields">
          <NumberField
            label="Edges for each predicate"
            min="1"
            placeholder="all"
            {...bind("predicate_cap")}
          />
          <NumberField label="Edges for each step" min="1" placeholder="all" {...bind("step_cap")} />
        </div>
        <Check {...tick("revisits")}>Count instances that pass a node twice</Check>
      </details>
    </>
  );
}

export function EquivalentsTab({ parameters, record }) {
  const { name, defaults } = useServed();
  const blank = { expression: "", ...defaults.equivalents };
  const task = useTask();
  // A link that names no ranking has the library's default; an empty form starts on the better one.
  const [form, setForm] = useState(() =>
    optionsFrom(parameters, parameters.expression ? blank : { ...blank, rank: "overlap" }),
  );

  function run(given, replace = false) {
    setForm(given);
    record(changedOptions(given, blank), { replace });
    task.start((signal) =>
      call(
        "equivalents",
        { source: name, expression: given.expression, options: requestOptions(given) },
        signal,
      ),
    );
  }

  const change = (changed, option) =>
    RERUN_ON.includes(option) && task.value ? run(changed) : setForm(changed);
  const rankBy = (rank) => change({ ...form, rank }, "rank");

  const open = ({ expression, options }, replace) =>
    run(optionsFrom({ expression, ...options }, form), replace);
  useEffect(() => {
    if (form.expression) run(form, true);
  }, []);
  const examples = useExamples(({ equivalents: [first] }) => {
    if (first && !form.expression) open(first, true);
  });

  return (
    <>
      <Composer label="Equivalents" action="Find equivalents" onRun={() => run(form)}>
        <div class="composer-head">
          <Segments label="Rank by" choices={RANKINGS} value={form.rank} onChange={rankBy} />
          <ExampleMenu examples={examples?.equivalents} onPick={(example) => open(example, false)} />
        </div>
        <Fields form={form} onChange={change} />
      </Composer>
      <section class="results" aria-label="Results">
        <Outcome
          task={task}
          idle={
            <Notice icon="logo" title="Which paths connect the same pairs?">
              <p>Give a predicate, or a sequence of them, to find other ways of saying it.</p>
            </Notice>
          }
        >
          {(reply) => <Ranking reply={reply} onOverlap={() => rankBy("overlap")} />}
        </Outcome>
      </section>
    </>
  );
}

// The button and the dialog that open the operator's own data. Files can be dropped anywhere on the page.
import { useEffect, useRef, useState } from "preact/hooks";
import { useTask } from "../useTask.js";
import { Check, TextField } from "../widgets/Controls.jsx";
import { Icon, IconButton } from "../widgets/Icon.jsx";
import { Caution } from "../widgets/States.jsx";
import { megabytes, number } from "../wording.js";
import { openEndpoint, openFiles } from "./upload.js";

const FILES_LISTED = 4;

function useDrops(onFiles) {
  const [over, setOver] = useState(false);
  const latest = useRef(null);
  latest.current = onFiles;
  useEffect(() => {
    const controller = new AbortController();
    // A file field takes its own drops.
    const listen = (type, handle) =>
      addEventListener(
        type,
        (event) => {
          if (!event.dataTransfer.types.includes("Files")) return;
          if (event.target.type === "file") return setOver(false);
          event.preventDefault();
          handle(event);
        },
        { signal: controller.signal },
      );
    listen("dragover", () => setOver(true));
    listen("dragleave", (event) => event.relatedTarget || setOver(false));
    listen("drop", (event) => {
      setOver(false);
      latest.current([...event.dataTransfer.files]);
    });
    return () => controller.abort();
  }, []);
  return over;
}

const Progress = ({ step: { activity, done, total }, onCancel }) => (
  <div class="loading">
    <span role="status">{activity}…</span>
    <progress aria-label="Progress" max={total || undefined} value={total ? done : undefined} />
    <button type="button" class="small" onClick={onCancel}>
      Cancel
    </button>
  </div>
);

const FileList = ({ files }) => (
  <ul class="files">
    {files.slice(0, FILES_LISTED).map(({ name, size }) => (
      <li>
        <span>{name}</span> <small>{megabytes(size)}</small>
      </li>
    ))}
    {files.length > FILES_LISTED && <li>and {number(files.length - FILES_LISTED)} more</li>}
  </ul>
);

export function OpenData({ refusal, megabytes: limit, onOpened }) {
  const dialog = useRef(null);
  const task = useTask();
  const [files, setFiles] = useState([]);
  const [url, setUrl] = useState("");
  const [options, setOptions] = useState({ lenient: false, columns: "" });
  const [step, setStep] = useState({ activity: "Starting" });
  const [messages, setMessages] = useState([]);

  function start(open) {
    setMessages([]);
    const onEvent = (event) =>
      event.message ? setMessages((told) => [...told, event.message]) : setStep(event);
    task.start(async (signal) => {
      await onOpened(await open(onEvent, signal));
      setOptions({ lenient: false, columns: "" });
      setUrl("");
      dialog.current.close();
    });
  }

  function load(chosen, how = options) {
    setFiles(chosen);
    setOptions(how);
    if (chosen.length) start((onEvent, signal) => openFiles(chosen, how, onEvent, signal));
  }

  function connect(event) {
    event.preventDefault();
    setFiles([]);
    start((onEvent, signal) => openEndpoint(url, onEvent, signal));
  }

  function reset() {
    task.reset();
    setFiles([]);
    setMessages([]);
  }

  const dropping = useDrops((dropped) => {
    dialog.current.showModal();
    if (!refusal) load(dropped);
  });
  const failed = task.failure?.message ?? "";
  return (
    <>
      <button type="button" class="open-data" onClick={() => dialog.current.showModal()}>
        <Icon name="upload" /> Open data
      </button>
      {dropping && <div class="drop-veil">Drop the files to open them</div>}
      <dialog ref={dialog} aria-label="Open data" onClose={reset}>
        <header>
          <h2>Open your own data</h2>
          <IconButton icon="close" label="Close" onClick={() => dialog.current.close()} />
        </header>
        {refusal ? (
          <p>{refusal}</p>
        ) : (
          <>
            <label class="drop-zone">
              <Icon name="upload" />
              <strong>Drop files here, or choose them</strong>
              <small>
                RDF, OWL, OBO, CSV, Parquet or GraphML, also compressed or in an archive. Together they make
                one source, of up to {number(limit)} MB unpacked.
              </small>
              <input
                type="file"
                aria-label="Files"
                multiple
                onChange={({ target }) => {
                  load([...target.files]);
                  target.value = "";
                }}
              />
            </label>
            {files.length > 0 && <FileList files={files} />}
            {task.status === "running" && <Progress step={step} onCancel={reset} />}
            {messages.map((message) => (
              <Caution>{message}</Caution>
            ))}
            {failed && (
              <div class="refusal" role="alert">
                <p class="message">{failed}</p>
                {failed.includes("--lenient") && (
                  <button type="button" onClick={() => load(files, { ...options, lenient: true })}>
                    Skip what is bad
                  </button>
                )}
              </div>
            )}
            <details open={failed.includes("--columns") || undefined}>
              <summary>How files are read</summary>
              <form class="inline-form" onSubmit={(event) => (event.preventDefault(), load(files))}>
                <TextField
                  label="A table's columns"
                  placeholder="subject=drug,object=disease"
                  value={options.columns}
                  onChange={(columns) => setOptions({ ...options, columns })}
                />
                <button disabled={!files.length}>Read again</button>
              </form>
              <Check checked={options.lenient} onChange={(lenient) => setOptions({ ...options, lenient })}>
                Skip bad lines and IRIs
              </Check>
            </details>
            <form class="inline-form endpoint" onSubmit={connect}>
              <TextField
                label="Or a SPARQL endpoint"
                placeholder="https://example.org/sparql, wikidata or dbpedia"
                autocomplete="off"
                required
                value={url}
                onChange={setUrl}
              />
              <button>Connect</button>
            </form>
            <small>Only you see what you open here. It stays until you close it or stop the server.</small>
          </>
        )}
      </dialog>
    </>
  );
}

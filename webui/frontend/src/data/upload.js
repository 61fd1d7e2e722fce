// Sends files, or an endpoint's address, for the server to open. `onEvent` hears of progress and of messages.
import { call, Failure, stream } from "../api.js";

async function sourceOpenedBy(events, onEvent) {
  for await (const event of events) {
    if (event.opened) return event.opened;
    onEvent(event);
  }
  throw new Failure({ kind: "server", message: "The server stopped while it was loading." });
}

async function bytesOf(file, from, to) {
  try {
    return await file.slice(from, to).arrayBuffer();
  } catch {
    const message = `${file.name} cannot be read. If it is a folder, choose its files, or make a zip of it.`;
    throw new Failure({ kind: "data", message });
  }
}

export async function openFiles(files, options, onEvent, signal) {
  const announced = files.map(({ name, size }) => ({ name, size }));
  const { upload, partBytes } = await call("upload", { files: announced }, signal);
  const total = files.reduce((sum, { size }) => sum + size, 0);
  let done = 0;
  for (const [number, file] of files.entries()) {
    for (let from = 0; from === 0 || from < file.size; from += partBytes) {
      onEvent({ activity: `Sending ${file.name}`, done, total });
      const part = await bytesOf(file, from, from + partBytes);
      await call(`upload/${upload}/${number}`, part, signal);
      done += part.byteLength;
    }
  }
  return sourceOpenedBy(stream("open/files", { upload, ...options }, signal), onEvent);
}

export function openEndpoint(url, onEvent, signal) {
  onEvent({ activity: "Asking the endpoint" });
  return sourceOpenedBy(stream("open/endpoint", { url }, signal), onEvent);
}

// Calls to the server. Addresses are relative, so the page also works under a proxy's path prefix.
import { stored } from "./storage.js";

export class Failure extends Error {
  /** `kind` is syntax, usage, timeout, limit, source, data or server; a syntax error has a line and a column. */
  constructor({ kind, message, line, column }) {
    super(message);
    Object.assign(this, { kind, line, column });
  }
}

/** `body` is sent as JSON, unless it is bytes. */
async function post(route, body, signal) {
  const [key, isBytes] = [stored("key"), body instanceof ArrayBuffer];
  try {
    return await fetch(`api/${route}`, {
      method: "POST",
      headers: {
        "Content-Type": isBytes ? "application/octet-stream" : "application/json",
        ...(key && { "X-Jedi-Key": key }),
      },
      body: isBytes ? body : JSON.stringify(body),
      signal,
    });
  } catch (error) {
    if (signal?.aborted) throw error;
    throw new Failure({
      kind: "server",
      message: "The server cannot be reached. Is jedipy serve still running?",
    });
  }
}

async function checked(response) {
  if (!response.ok) throw new Failure({ kind: "server", message: await response.text() });
  return response;
}

function unwrap(reply) {
  if (reply.failure) throw new Failure(reply.failure);
  return reply;
}

export async function call(route, body, signal) {
  const response = await checked(await post(route, body, signal));
  return unwrap(await response.json());
}

/** The file that a route answers with. */
export async function fetchFile(route, body, signal) {
  const response = await checked(await post(route, body, signal));
  if (response.headers.get("Content-Type") === "application/json") unwrap(await response.json());
  return response.blob();
}

/** Yields the replies of a route that answers with one JSON object a line. */
export async function* stream(route, body, signal) {
  const response = await checked(await post(route, body, signal));
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = (rest + read.value).split("\n");
    rest = lines.pop();
    for (const line of lines) yield unwrap(JSON.parse(line));
  }
}

"""Opening data in the page, which is for the operator alone.

Files come in parts no larger than any other request, so the server never has to receive a large body before
it knows who sends it.
"""

import io
import json
import re
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import NamedTuple

from flask import Blueprint, Response, request
from werkzeug.exceptions import BadRequest, Forbidden

from jedipy import JediError, KnowledgeGraph, LimitExceeded, UsageError
from jedipy.browsing import InMemory, index_names, open_endpoint, open_uploads
from jedipy.internal import GraphInRun
from jedipy.model.run import Run
from jedipy_webui.api.messages import Json, failure_of, given
from jedipy_webui.operator_key import refusal
from jedipy_webui.site import Hangup, current_site, new_run
from jedipy_webui.sources import ServedSource

_MEGABYTE = 1 << 20
_MOST_FILES = 1000
_SECONDS_BETWEEN_REPORTS = 0.1

routes = Blueprint("opening", __name__)


class _File(NamedTuple):
    name: str
    size: int
    received: io.BytesIO


_uploads: dict[str, list[_File]] = {}
"""At most one, so that an upload which was given up is dropped by the next."""
_lock = threading.Lock()


@routes.before_request
def _require_the_operator() -> None:
    if why := refusal(current_site().key):
        raise Forbidden(why)


@routes.post("/upload")
def start_upload() -> Json:
    site, files = current_site(), list(map(_announced, given("files", list)))
    if not 0 < len(files) <= _MOST_FILES:
        raise UsageError(f"Choose from 1 to {_MOST_FILES:,} files. More can go in a zip archive.")
    if (size := sum(file.size for file in files)) > site.upload_megabytes * _MEGABYTE:
        raise LimitExceeded(
            f"This is {size / _MEGABYTE:,.1f} MB, and the page takes {site.upload_megabytes:,}. Open it with "
            "-d, or raise --upload-megabytes."
        )
    with _lock:
        _uploads.clear()
        _uploads[upload := secrets.token_hex(8)] = files
    return {"upload": upload, "partBytes": site.body_bytes}


@routes.post("/upload/<upload>/<int:number>")
def add_part(upload: str, number: int) -> Json:
    part = request.get_data(cache=False)
    with _lock:
        files = _files_of(upload)
        if number >= len(files) or files[number].received.tell() + len(part) > files[number].size:
            raise BadRequest("This is more than the upload was said to hold.")
        files[number].received.write(part)
    return {}


@routes.post("/open/files")
def open_files() -> Response:
    lenient, columns = given("lenient", bool, False), given("columns", str, "").strip() or None
    with _lock:
        files = _files_of(given("upload", str))
        _uploads.clear()
    if any(file.received.tell() != file.size for file in files):
        raise UsageError("The upload is not complete. Choose the files again.")
    uploads = [InMemory(file.name, file.received.getvalue()) for file in files]
    megabytes = current_site().upload_megabytes

    def load(name: str, run: Run, tell: Callable[[str], None]) -> KnowledgeGraph:
        graph = open_uploads(
            name, uploads, run, megabytes=megabytes, tell=tell, lenient=lenient, columns=columns
        )
        run.report("Indexing the names", 0)
        index_names(GraphInRun(run, graph))
        return graph

    return _loading(_common_stem([file.name for file in files]), load)


@routes.post("/open/endpoint")
def open_address() -> Response:
    address, timed = given("url", str).strip(), new_run()
    # Only the host goes into the name: the rest may hold a password or a key.
    host = re.sub(r"^\w+://(?:.*@)?|[:/?#].*", "", address, flags=re.DOTALL)
    return _loading(host, lambda name, _run, _tell: open_endpoint(name, address, timed))


@routes.post("/close")
def close() -> Json:
    current_site().opened.close(given("source", str))
    return {}


def _announced(file: object) -> _File:
    match file:
        case {"name": str(name), "size": int(size)} if size >= 0:
            return _File(re.split(r"[/\\]", name)[-1][-200:] or "data", size, io.BytesIO())
    raise BadRequest("Each file needs its 'name' and its 'size'.")


def _files_of(upload: str) -> list[_File]:
    if upload not in _uploads:
        raise UsageError("Another upload has taken the place of this one. Choose the files again.")
    return _uploads[upload]


def _common_stem(names: list[str]) -> str:
    """
    >>> _common_stem(["air-routes-edges.csv.gz", "air-routes-nodes.csv"]), _common_stem(["a.ttl", "b.ttl"])
    ('air-routes', 'a')
    """
    stems = [name.partition(".")[0] for name in names]
    starts = (stems[0][: word.end()] for word in reversed([*re.finditer(r"[^\W_]+", stems[0])]))
    return next((start for start in starts if all(stem.startswith(start) for stem in stems)), stems[0])


def _loading(wanted_name: str, load: Callable[[str, Run, Callable[[str], None]], KnowledgeGraph]) -> Response:
    """A line of JSON for each step and each message, and at last the source's name or the failure."""
    site, events, messages = current_site(), SimpleQueue[Json | None](), []
    reported_at = 0.0

    def report(activity: str, done: int, total: int | None) -> None:
        nonlocal reported_at
        if not done or time.monotonic() - reported_at > _SECONDS_BETWEEN_REPORTS:
            reported_at = time.monotonic()
            events.put({"activity": activity, "done": done, "total": total})

    def tell(message: str) -> None:
        messages.append(message)
        events.put({"message": message})

    run = Run(None, site.limits, report, Hangup())

    def work() -> Json:
        try:
            with site.opened.free_name(wanted_name, site.public) as name:
                site.opened.add(ServedSource(name, load(name, run, tell), messages))
            return {"opened": name}
        except JediError as error:
            return failure_of(error)
        finally:
            events.put(None)

    def lines() -> Iterator[str]:
        with ThreadPoolExecutor(1, "jedipy-load") as pool:
            result = pool.submit(work)
            yield from (json.dumps(event) + "\n" for event in iter(events.get, None))
            yield json.dumps(result.result()) + "\n"

    return Response(lines(), mimetype="application/x-ndjson")

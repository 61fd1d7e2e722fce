"""A real `jedipy serve` on loopback, and plain HTTP calls to it."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage
from pathlib import Path
from urllib.parse import urlencode

SERVE = [sys.executable, "-c", "from jedipy.cli import main; main()", "serve"]

TWO_FAMILIES = "SELECT * { ?a :hasChild-> :Margrethe_II . ?a :hasChild-> :Carl_XVI_Gustaf }"
ENDLESS = (
    "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l "
    "FILTER(CONCAT(STR(?a), STR(?d)) = CONCAT(STR(?g), STR(?j))) }"
)


@dataclass
class Reply:
    status: int
    headers: HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def lines(self):
        return list(map(json.loads, self.body.splitlines()))

    @property
    def rows(self):
        assert self.status == 200, self.text
        return [
            {name: term["value"] for name, term in row.items()} for row in self.json["results"]["bindings"]
        ]


@dataclass
class Server:
    process: subprocess.Popen
    port: int
    log: Path

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/"

    @property
    def link(self):
        """The operator's, with the key."""
        return re.search(r"http\S+#key=\S+", self.log.read_text())[0]

    @property
    def key(self):
        return {"X-Jedi-Key": self.link.partition("#key=")[2]}

    def connect(self):
        return HTTPConnection("127.0.0.1", self.port, timeout=120)

    def request(self, method, path, body=None, headers=None):
        with closing(self.connect()) as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())

    def sparql(self, query, headers=None, **parameters):
        return self.request("GET", f"/sparql?{urlencode({'query': query, **parameters})}", headers=headers)

    def api(self, route, headers=None, **fields):
        headers = {"Content-Type": "application/json", **(headers or {})}
        return self.request("POST", f"/api/{route}", json.dumps(fields), headers)

    def upload(self, files, **options):
        """As the page does, for {name: bytes}. Gives the lines of the last reply."""
        announced = [{"name": name, "size": len(data)} for name, data in files.items()]
        started = self.api("upload", self.key, files=announced).json
        if "failure" in started:
            return [started]
        for number, data in enumerate(files.values()):
            for at in range(0, len(data), started["partBytes"]):
                part = data[at : at + started["partBytes"]]
                assert (
                    self.request("POST", f"/api/upload/{started['upload']}/{number}", part, self.key).json
                    == {}
                )
        return self.api("open/files", self.key, upload=started["upload"], **options).lines

    def megabytes(self):
        """Resident memory, on Linux."""
        return (
            int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())[1]) / 1024
        )

    def cpu_ticks(self):
        """On Linux."""
        return sum(
            map(int, Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()[11:13])
        )


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.05)
    return value


@contextmanager
def serving(*arguments, command=SERVE, environment=None):
    with tempfile.TemporaryDirectory() as folder, open(log := Path(folder, "log"), "w") as output:
        words = [*command, "--port", "0", *map(str, arguments)]
        process = subprocess.Popen(words, stderr=output, env={**os.environ, **(environment or {})})

        def announced_port():
            assert process.poll() is None, log.read_text()
            return re.search(r":(\d+)/sparql\n", log.read_text())

        try:
            yield Server(process, int(wait_until(announced_port, "the server")[1]), log)
        finally:
            process.kill()
            process.wait()

"""What all calls on one endpoint share."""

import base64
import math
import os
import threading
import time
from hashlib import pbkdf2_hmac
from urllib.parse import urlsplit

from jedipy.sources.cache.memo import digest_of
from jedipy.sources.cache.memory import MemoryBackend
from jedipy.sources.endpoint.queries import Query
from jedipy.sources.endpoint.settings import Endpoint, address, authorization, header_text, origin
from jedipy.sources.endpoint.transport import Connections
from jedipy.version import __version__

_RECORD_SECONDS = 600
_TIME_OUT_BYTES = 2**20

# By origin and for the whole process, since a server counts the requests of all sources, and of SERVICE.
_quiet_until: dict[object, float] = {}
_quieting = threading.Lock()


class LongestReply:
    """No cap on rows is lower than this. It is forgotten after a while, since a server can be set up anew."""

    def __init__(self) -> None:
        self._record = 0, 0.0

    @property
    def rows(self) -> int:
        rows, expiry = self._record
        return rows if time.monotonic() < expiry else 0

    def note(self, rows: int) -> None:
        if rows >= self.rows:
            self._record = rows, time.monotonic() + _RECORD_SECONDS


class TimeOuts:
    """The queries that ran out of time, with what was said of each, for as long as answers are kept."""

    def __init__(self, seconds: float) -> None:
        self._messages = MemoryBackend(seconds, _TIME_OUT_BYTES)

    def note(self, query: Query, message: str) -> None:
        self._messages.write({digest_of(query.text): message.encode()})

    def recall(self, query: Query) -> str | None:
        return next(
            (message.decode() for message in self._messages.read([digest_of(query.text)]).values()), None
        )


class Remote:
    """An endpoint's headers, its limit on requests, and what it has shown of itself."""

    def __init__(self, settings: Endpoint) -> None:
        self.settings = settings
        self.name = f"The endpoint at {address(settings.url)}"
        self.authorization = authorization(settings)
        agent = settings.user_agent or os.environ.get("JEDIPY_USER_AGENT")
        self.user_agent = header_text("User-Agent", agent or f"jedipy/{__version__} (SPARQL path search)")
        self.slots = threading.BoundedSemaphore(settings.parallel)
        self.url = settings.url
        """Where permanent redirects have led."""
        self.connections = Connections()
        self.time_outs = TimeOuts(settings.cache_seconds)
        self.has_answered = False
        self.longest_reply = LongestReply()
        self.refused_window = math.inf
        """It ran out of time when it was to count this many triples."""
        self.keeps_labels: bool | None = None
        """Whether a blank node has the same label in every reply, once that is known."""

    @property
    def quiet_until(self) -> float:
        """The end of the longest Retry-After so far."""
        return _quiet_until.get(origin(self.settings.url), 0.0)

    def keep_quiet(self, seconds: float) -> None:
        with _quieting:
            _quiet_until[origin(self.settings.url)] = max(self.quiet_until, time.monotonic() + seconds)

    def asker(self) -> str:
        """Who is asking, for cache keys. The hash is slow, so that keys are no way to guess a password."""
        if self.authorization is None:
            return ""
        return pbkdf2_hmac("sha256", self.authorization.encode(), self.settings.url.encode(), 50_000).hex()

    def without_secrets(self, text: str) -> str:
        """Servers echo requests in their errors."""
        secrets = [pair.partition("=")[2] for pair in urlsplit(self.settings.url).query.split("&")]
        secrets = [secret for secret in secrets if len(secret) > 7]
        if self.authorization is not None:
            scheme, _, secret = self.authorization.partition(" ")
            secrets.append(secret)
            if scheme == "Basic":
                secrets.append(base64.b64decode(secret).decode().partition(":")[2])
        for secret in filter(None, secrets):
            text = text.replace(secret, "***")
        return text

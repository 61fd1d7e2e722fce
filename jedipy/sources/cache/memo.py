"""Remembers answers. An answer is rows of spellings, filed under a question and a key such as a node."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from hashlib import blake2b
from itertools import islice
from typing import NamedTuple

from jedipy.model.errors import UsageError
from jedipy.model.run import Run
from jedipy.sources.cache.memory import MemoryBackend

Row = tuple[str, ...]
"""Spellings and decimal counts, which never hold a tab or a line feed."""

Question = tuple[object, ...]
"""Strings, numbers and tuples of them. It names everything but the key that an answer depends on."""

_FORMAT = 2


class Portion(NamedTuple):
    """Rows that each start with their key, and the keys that may have more."""

    rows: list[Row]
    unfinished: set[Row]


class Cache:
    """What the calls on one source share: a backend in memory and, given its `url`, one in Redis.

    `identity` must change whenever the same question could get another answer. With 0 `seconds`
    nothing is kept.
    """

    def __init__(
        self, identity: Question, url: str | None = None, *, seconds: float, megabytes: float = 256
    ) -> None:
        self._identity = digest_of(repr(identity))
        self._enabled = seconds > 0
        self._memory = MemoryBackend(seconds, int(megabytes * 2**20))
        self._redis = None
        if url is not None:
            try:
                from jedipy.sources.cache.redis_backend import RedisBackend
            except ImportError:
                raise UsageError("The Redis cache needs a package: pip install redis") from None
            self._redis = RedisBackend(url, seconds)

    def read(self, question: Question, keys: Sequence[str], run: Run) -> dict[str, str]:
        if not self._enabled:
            return {}
        names = self._names(question, keys)
        found = self._memory.read(names)
        if self._redis is not None:
            # Not copied into memory, where an entry would outlive its expiry.
            found |= self._redis.read([name for name in names if name not in found], run)
        return {
            key: found[name].decode(errors="surrogatepass")
            for key, name in zip(keys, names, strict=True)
            if name in found
        }

    def write(self, question: Question, texts: Mapping[str, str], run: Run) -> None:
        if not self._enabled:
            return
        values = (text.encode(errors="surrogatepass") for text in texts.values())
        entries = dict(zip(self._names(question, texts), values, strict=True))
        self._memory.write(entries)
        if self._redis is not None:
            self._redis.write(entries, run)

    def close(self) -> None:
        self._memory.clear()
        if self._redis is not None:
            self._redis.close()

    def _names(self, question: Question, keys: Iterable[str]) -> list[str]:
        """The part in braces is a Redis Cluster hash tag: a batch of any size falls into 16 slots."""
        asked = digest_of(repr(question))
        return [
            f"jedipy:{_FORMAT}:{{{self._identity}:{key[0]}}}:{asked}:{key}" for key in map(digest_of, keys)
        ]


class Memo:
    """One call's view of a cache. It keeps what the call has seen, whatever the cache drops meanwhile."""

    def __init__(self, cache: Cache, run: Run) -> None:
        self.run = run
        self.sharing = True
        """Set to False once answers are doubtful, so that no other call gets them."""
        self._cache = cache
        self._texts: defaultdict[Question, dict[str, str]] = defaultdict(dict)
        self._rows = 0

    @property
    def room(self) -> int:
        """How many more rows the call's limit allows."""
        return self.run.limits.fetched_edges - self._rows

    def admit(self, rows: int) -> None:
        """Refuse that many more rows if they would pass the call's limit; ask before downloading them."""
        self.run.limits.enforce("fetched_edges", self._rows + rows, "edges fetched from the source")

    def recall(self, question: Question, keys: Sequence[str], *, shared: bool = True) -> dict[str, list[Row]]:
        """The answers known for any of these keys: to this call or, if `shared`, to the cache."""
        texts = self._texts[question]
        if shared and (unseen := [key for key in keys if key not in texts]):
            self._hold(question, self._cache.read(question, unseen, self.run))
        return {key: _rows_of(texts[key]) for key in keys if key in texts}

    def keep(self, question: Question, answers: Mapping[str, Iterable[Row]]) -> None:
        """File complete answers, the empty ones too."""
        texts = {key: "".join(["\t".join(row) + "\n" for row in rows]) for key, rows in answers.items()}
        self._hold(question, texts)
        if self.sharing:
            self._cache.write(question, texts, self.run)

    def whole(self, question: Question, fetch: Callable[[], Iterable[Row]]) -> list[Row]:
        """The answer to a question without keys."""
        known = self.recall(question, [""])
        if not known:
            known[""] = list(fetch())
            self.keep(question, known)
        return known[""]

    def by_key(
        self, question: Question, keys: Sequence[Row], fetch: Callable[[list[Row]], Iterable[Row]]
    ) -> list[list[Row]]:
        """The rows of each distinct key. `fetch` gets the unknown keys, and starts each row with one."""
        names = ["\t".join(key) for key in keys]
        known = self.recall(question, names)
        missing = [key for key, name in zip(keys, names, strict=True) if name not in known]
        if missing:
            fetched = file_by_key(missing, fetch(missing))
            self.keep(question, fetched)
            known |= fetched
        return [known[name] for name in names]

    def some_by_key(
        self, question: Question, keys: Sequence[Row], most: int, fetch: Callable[[list[Row], int], Portion]
    ) -> tuple[list[list[Row]], bool]:
        """As `by_key`, for at most `most` rows, and whether they are all. `fetch` is told how many will do.

        Rows that are not all are kept too, so that the same question gets the same ones again.
        """
        names = ["\t".join(key) for key in keys]
        some, digest = (*question, "at most", most), digest_of("\n".join(names))
        if not (kept := self.recall(some, [digest])):
            known = self.recall(question, names)
            missing = [key for key, name in zip(keys, names, strict=True) if name not in known]
            room = most - sum(map(len, known.values()))
            if missing and room >= 0:
                portion = fetch(missing, room)
                fetched = file_by_key(missing, portion.rows)
                missing = list(portion.unfinished)
                unfinished = {"\t".join(key) for key in missing}
                self.keep(question, {name: rows for name, rows in fetched.items() if name not in unfinished})
                known |= fetched
            if not missing and sum(map(len, known.values())) <= most:
                return [known[name] for name in names], True
            numbered = ((str(n), *row) for n, name in enumerate(names) for row in known.get(name, ()))
            kept[digest] = list(islice(numbered, most))
            self.keep(some, kept)
        answers: list[list[Row]] = [[] for _ in keys]
        for row in kept[digest]:
            answers[int(row[0])].append(row[1:])
        return answers, False

    def _hold(self, question: Question, texts: Mapping[str, str]) -> None:
        rows = sum(text.count("\n") for text in texts.values())
        self.admit(rows)
        self._rows += rows
        self._texts[question].update(texts)


def file_by_key(keys: Sequence[Row], rows: Iterable[Row]) -> dict[str, list[Row]]:
    """The rest of each distinct row, under the key that it starts with; sorted, so that runs repeat."""
    width = len(keys[0])
    filed: dict[Row, set[Row]] = {key: set() for key in keys}
    for row in rows:
        filed[row[:width]].add(row[width:])
    return {"\t".join(key): sorted(rests) for key, rests in filed.items()}


def _rows_of(text: str) -> list[Row]:
    return [tuple(line.split("\t")) if line else () for line in text.split("\n")[:-1]]


def digest_of(text: str) -> str:
    return blake2b(text.encode(errors="surrogatepass"), digest_size=16).hexdigest()

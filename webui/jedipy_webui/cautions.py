"""The library's warnings, kept with the request that caused them.

`warnings.catch_warnings` changes the whole process, so threads cannot each have their own.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flask import g, has_request_context

_MOST = 10


@contextmanager
def kept_by_request() -> Iterator[None]:
    """Those about the server itself, such as a lost cache, still go to the operator."""
    with warnings.catch_warnings():
        show = warnings.showwarning

        def keep(message: Warning | str, category: type[Warning], *more: Any, **named: Any) -> None:
            if category is not UserWarning or not has_request_context():
                show(message, category, *more, **named)
            elif len(kept := g.setdefault("cautions", {})) < _MOST:
                kept[str(message)] = None

        warnings.showwarning = keep
        warnings.filterwarnings("always", category=UserWarning, module=r"jedipy")
        yield


def cautions() -> list[str]:
    """Those of the current request so far."""
    return list(g.get("cautions", ()))

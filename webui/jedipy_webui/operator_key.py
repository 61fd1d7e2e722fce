"""Tells the person who started the server from its visitors.

The key is printed in the fragment of a URL, which a browser sends to nobody, and comes back in a header. No
address is trusted, since a proxy's requests come from this machine too. No cookie is used, since a browser
would send it to every port, and on behalf of other sites.
"""

import secrets

from flask import request

HEADER = "X-Jedi-Key"

_PROXY_HEADERS = ("Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-IP")


def new_key() -> str:
    return secrets.token_urlsafe(24)


def is_operator(key: str | None) -> bool:
    return refusal(key) is None


def refusal(key: str | None) -> str | None:
    """Why the current request may not open data, or use what was opened."""
    if key is None:
        return "Opening data in the page is turned off, by --no-open-data."
    if any(name in request.headers for name in _PROXY_HEADERS):
        return "Data cannot be opened through a proxy. Reach the server directly, or through an SSH tunnel."
    origin = request.headers.get("Origin")
    if origin is not None and origin.partition("://")[2] != request.headers.get("Host"):
        return "Data cannot be opened from the page of another site."
    if not secrets.compare_digest(request.headers.get(HEADER, "").encode(errors="replace"), key.encode()):
        return (
            "Only the person who started the server can open data. To do so, follow the link with a key "
            "that jedipy serve printed. The key changes at each start."
        )
    return None

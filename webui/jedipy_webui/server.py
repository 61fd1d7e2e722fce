"""Runs the application under waitress."""

import errno
import ipaddress
import logging
import os
import socket
import sys

import waitress

from jedipy.model.errors import UsageError
from jedipy_webui.app import create_app
from jedipy_webui.cautions import kept_by_request
from jedipy_webui.site import Site

_THREADS = 32
_SWITCH_SECONDS = 0.001


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        address = socket.getaddrinfo(host, port, family, socket.SOCK_STREAM)[0][4]
    except (OSError, UnicodeError):
        raise UsageError(f"{host!r} is not a host name or address. Leave --host out for 127.0.0.1.") from None
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise UsageError(
                f"Port {port} is in use. Stop what is listening there, or choose another with --port "
                "(0 picks a free one)."
            ) from None
        cause = os.strerror(error.errno) if error.errno else error
        raise UsageError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --host or --port."
        ) from None


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = "::1" if ":" in host else "127.0.0.1"
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def is_public(listener: socket.socket) -> bool:
    return not ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def serve_forever(site: Site, listener: socket.socket) -> None:
    """Return after Ctrl-C."""
    # A short request waits this long for each busy thread, every time that it has let go of the interpreter.
    sys.setswitchinterval(_SWITCH_SECONDS)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = waitress.create_server(
        create_app(site),
        sockets=[listener],
        threads=_THREADS,
        connection_limit=500,
        ident="jedipy",
        # Reading on while a request runs is how waitress learns that its client has gone.
        channel_request_lookahead=1,
        # The application refuses sooner, with a message; this bounds what is received before it can.
        max_request_body_size=8 * site.body_bytes,
        max_request_header_size=site.head_bytes,
        # They grant no access. They tell how the server's own address is written, and that a proxy is there.
        clear_untrusted_proxy_headers=False,
    )
    with kept_by_request():
        server.run()

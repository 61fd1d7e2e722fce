"""`jedipy serve`."""

import re
from collections.abc import Sequence

import click

from jedipy.cli.data import SAMPLE, Data
from jedipy.cli.options import data_options, language_option, schema_option
from jedipy.cli.output import tell
from jedipy.model.limits import Limits

# Lower than the library's, since many visitors share one machine.
TIMEOUT = 30
LIMITS = {"query_length": 100_000, "rows": 1_000_000, "path_edges": 20_000_000, "search_edges": 20_000_000}


def _check_origins(
    _context: click.Context, _option: click.Parameter, origins: Sequence[str]
) -> Sequence[str]:
    for origin in origins:
        if origin != "*" and not re.fullmatch(r"https?://[^/\s]+/?", origin, re.IGNORECASE):
            raise click.BadParameter(f"write an origin such as https://example.org, or *; not {origin!r}.")
    return origins


def _check_names(_context: click.Context, _option: click.Parameter, names: Sequence[str]) -> Sequence[str]:
    for name in names:
        if not re.fullmatch(r"[\w.-]+", name):
            raise click.BadParameter(f"write a bare name such as kg.example.org; not {name!r}.")
    return names


@click.command(
    short_help="Serve the web page and a SPARQL endpoint.",
    epilog=f"A request may take {TIMEOUT} seconds unless --timeout is given. These limits are lower "
    f"than for the other commands: {', '.join(f'{name}={limit}' for name, limit in LIMITS.items())}.",
)
@data_options
@schema_option
@language_option
@click.option("--host", default="127.0.0.1", metavar="ADDRESS", help="Where to listen; 127.0.0.1 by default.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    metavar="N",
    help="8000 by default; 0 picks a free one.",
)
@click.option(
    "--allow-host",
    "hosts",
    multiple=True,
    metavar="NAME",
    callback=_check_names,
    help="A name that visitors may call the server by, beside localhost and IP addresses.",
)
@click.option(
    "--cors",
    "origins",
    multiple=True,
    metavar="ORIGIN",
    callback=_check_origins,
    help="Let the pages of this origin read /sparql; * for all.",
)
@click.option(
    "--reply-megabytes",
    type=click.IntRange(1),
    default=256,
    metavar="N",
    help="The largest reply; 256 by default.",
)
@click.option("--no-open-data", is_flag=True, help="Let nobody open files or endpoints in the page.")
@click.option(
    "--upload-megabytes",
    type=click.IntRange(1),
    default=1000,
    metavar="N",
    help="The most that one upload may hold, packed or unpacked; 1000 by default.",
)
def serve(
    data: Data,
    language: str | None,
    host: str,
    port: int,
    hosts: Sequence[str],
    origins: Sequence[str],
    reply_megabytes: int,
    no_open_data: bool,
    upload_megabytes: int,
) -> None:
    """Serve the web page at / and a read-only SPARQL endpoint at /sparql. Without -d, the bundled data."""
    from jedipy_webui import server
    from jedipy_webui.app import NO_BUNDLE, has_bundle
    from jedipy_webui.operator_key import new_key
    from jedipy_webui.site import Site

    data.named = data.named or [f"{name}={name}" for name in (SAMPLE, f"{SAMPLE}-routes")]
    # The port comes first: nobody should wait for a long load only to hear that it is taken.
    with server.listen(host, port) as listener:
        site = Site(
            graph=data.graph(),
            timeout=data.timeout or TIMEOUT,
            limits=Limits(**LIMITS | data.limit_changes),
            language=language,
            reply_megabytes=reply_megabytes,
            hosts=[host, *hosts],
            origins=origins,
            key=None if no_open_data or not has_bundle() else new_key(),
            upload_megabytes=upload_megabytes,
        )
        if has_bundle():
            site.index_names()
        else:
            tell(f"Warning: {NO_BUNDLE}")
        if server.is_public(listener):
            tell("Warning: anyone who can reach this machine can read the data; there is no login.")
        url = server.url_of(listener)
        page = f"  Page:     {url}\n" if has_bundle() else ""
        lines = [f"Serving {', '.join(site.public)}. Ctrl-C stops it.", f"{page}  Endpoint: {url}sparql"]
        if site.key is not None:
            lines += ["To open your own data in the page, use this link. Keep it to yourself:"]
            lines += [f"  {url}#key={site.key}"]
        tell("\n".join(lines))
        server.serve_forever(site, listener)

"""Who can open data in the page, and what opening cannot reach."""

import gzip
import io
import json
import socket
import tarfile
import zipfile

import pyarrow
import pyarrow.parquet
import pytest

from tests.support.proxy import run_proxy

TRIPLE = b"<urn:a> <urn:p> <urn:b> .\n"
ROUTES = ["upload", "upload/0/0", "open/files", "open/endpoint", "close"]
MEGABYTE = 1 << 20


def names(server, headers=None):
    return [source["name"] for source in server.api("setup", headers).json["sources"]]


def opened(server, files):
    lines = server.upload(files)
    assert "opened" in lines[-1], lines
    return lines[-1]["opened"]


def objects(server, source):
    return {row["o"] for row in server.sparql("SELECT ?o { ?s ?p ?o }", server.key, source=source).rows}


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(archive := io.BytesIO(), "w", compression) as writer:
        for name, data in files.items():
            writer.writestr(name, data)
    return archive.getvalue()


@pytest.mark.parametrize("route", ROUTES)
def test_only_the_key_opens_and_not_through_a_proxy_or_from_another_site(own_server, server, route):
    ((header, key),) = own_server.key.items()
    for headers, said in [
        ({}, "Only the person"),
        ({header: ""}, "Only the person"),
        ({header: key[:-1]}, "Only the person"),
        ({header: key + "é"}, "Only the person"),
        (server.key, "Only the person"),
        ({"Cookie": f"key={key}", "Authorization": f"Bearer {key}"}, "Only the person"),
        ({header: key, "X-Forwarded-For": "127.0.0.1"}, "proxy"),
        ({header: key, "Forwarded": "for=127.0.0.1"}, "proxy"),
        ({header: key, "Origin": "https://app.example"}, "another site"),
        ({header: key, "Origin": server.url.rstrip("/")}, "another site"),
        ({header: key, "Origin": "null"}, "another site"),
        ({header: key, "Host": "other.example"}, "--allow-host"),
    ]:
        reply = own_server.api(f"{route}?key={key}", headers, key=key)
        assert (reply.status, said in reply.text, key in reply.text) == (403, True, False), headers
    assert own_server.api(route, own_server.key).status in (200, 400)


def test_no_other_site_may_send_the_key_even_where_it_may_read_sparql(own_server):
    asking = {"Origin": "https://app.example", "Access-Control-Request-Headers": "x-jedi-key"}
    assert (
        "Access-Control-Allow-Origin"
        not in own_server.request("OPTIONS", "/api/upload", None, asking).headers
    )
    allowed = own_server.request("OPTIONS", "/sparql", None, asking).headers["Access-Control-Allow-Headers"]
    assert "key" not in allowed.lower()


def test_no_open_data_turns_it_off(strict_server):
    assert "key" not in strict_server.log.read_text()
    assert strict_server.api("setup").json["opening"] is None
    for route in ROUTES:
        for headers in ({}, {"X-Jedi-Key": ""}, {"X-Jedi-Key": "None"}):
            reply = strict_server.api(route, headers)
            assert (reply.status, "--no-open-data" in reply.text) == (403, True)


def test_what_is_opened_is_the_operators_alone_until_it_is_closed(own_server):
    name = opened(own_server, {"secret.nt": TRIPLE})
    question = {"sources": [name], "from": "urn:a", "to": "urn:b", "options": {}}
    assert own_server.api("explain", own_server.key, **question).json["paths"]
    assert name in names(own_server, own_server.key)
    assert (
        names(own_server)
        == names(own_server, own_server.key | {"Via": "1.1 proxy"})
        == ["sample", "sample-routes"]
    )
    assert own_server.sparql("ASK {}", source=name).status == 400
    assert name not in own_server.sparql("ASK {}", source="other").text
    for route in ("explain", "explain/ndcg", "describe", "overview"):
        reply = own_server.api(route, source=name, term="<urn:a>", **question).json
        assert reply["failure"]["message"].startswith("No source is named")

    assert own_server.api("close", own_server.key, source=name).json == {}
    assert name not in names(own_server, own_server.key)
    assert opened(own_server, {"secret.nt": b"<urn:a> <urn:q> <urn:b> .\n"}) == name
    assert "urn:q" in own_server.api("explain/export", own_server.key, **question).text


def test_a_source_of_the_command_line_is_neither_closed_nor_replaced(own_server):
    assert "failure" in own_server.api("close", own_server.key, source="sample").json
    assert opened(own_server, {"sample.nt": TRIPLE}) == "sample-2"
    assert own_server.sparql("ASK { :Victoria ?p ?o }", own_server.key).json["boolean"]


def test_nothing_takes_a_path_or_fetches_what_a_file_names(own_server, tmp_path):
    file = tmp_path / "private.nt"
    file.write_text("<urn:private> <urn:p> <urn:private> .\n")
    (tmp_path / "context.jsonld").write_text('{"@context": {"@vocab": "urn:private"}}')
    for address in (str(file), file.as_uri(), str(tmp_path), f"{tmp_path}/*.nt", "-", "sample"):
        (reply,) = own_server.api("open/endpoint", own_server.key, url=address).lines
        assert "URL looks like" in reply["failure"]["message"]
    for name in (str(file), f"{tmp_path}/*.nt", "../private.nt", "-", "wikidata"):
        assert objects(own_server, opened(own_server, {name: TRIPLE})) == {"urn:b"}

    with tarfile.open(fileobj=(archive := io.BytesIO()), mode="w") as writer:
        for kind in (tarfile.SYMTYPE, tarfile.LNKTYPE):
            link = tarfile.TarInfo(f"link{kind.decode()}.nt")
            link.type, link.linkname = kind, str(file)
            writer.addfile(link)
        member = tarfile.TarInfo(str(tmp_path / "written.nt"))
        member.size = len(TRIPLE)
        writer.addfile(member, io.BytesIO(TRIPLE))
    assert objects(own_server, opened(own_server, {"links.tar": archive.getvalue()})) == {"urn:b"}
    assert not (tmp_path / "written.nt").exists()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/data"
        for place, context in ((url, url), (file.as_uri(), (tmp_path / "context.jsonld").as_uri())):
            imports = f"<urn:o> <http://www.w3.org/2002/07/owl#imports> <{place}> .".encode()
            assert objects(own_server, opened(own_server, {"o.ttl": imports})) == {place}
            document = json.dumps({"@context": context, "@id": "urn:a", "p": 1}).encode()
            entity = f'<?xml version="1.0"?><!DOCTYPE r [<!ENTITY e SYSTEM "{place}">]><rdf:RDF xmlns:rdf='
            entity += '"http://www.w3.org/1999/02/22-rdf-syntax-ns#">&e;</rdf:RDF>'
            for files in ({"a.jsonld": document}, {"a.rdf": entity.encode()}):
                failure = own_server.upload(files, contexts={context: str(tmp_path / "context.jsonld")})[-1]
                assert "never fetches" in failure["failure"]["message"]
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_an_endpoint_gets_only_the_credentials_that_were_typed(own_server, oxigraph_url, tmp_path):
    (tmp_path / "a.nt").write_bytes(TRIPLE)
    with run_proxy(oxigraph_url(tmp_path / "a.nt")) as proxy:
        for address, sent in (
            (proxy.url, None),
            (proxy.url.replace("//", "//ann:sesame@"), "Basic YW5uOnNlc2FtZQ=="),
        ):
            proxy.requests.clear()
            name = own_server.api("open/endpoint", own_server.key, url=address).lines[-1]["opened"]
            assert objects(own_server, name) == {"urn:b"}
            assert {request.headers["Authorization"] for request in proxy.requests} == {sent}
            assert "sesame" not in own_server.api("setup", own_server.key).text
            own_server.api("close", own_server.key, source=name)


def parquet_of_many_rows():
    column = pyarrow.array(["a"] * MEGABYTE)
    pyarrow.parquet.write_table(pyarrow.table({"source": column, "target": column}), file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda big: {"a.nt": big[:-MEGABYTE], "b.nt": big[:-MEGABYTE]},
        lambda big: {"a.nt.gz": gzip.compress(gzip.compress(big))},
        lambda big: {"a.zip": zipped({"a.nt": big[:-MEGABYTE], "b.nt": big[:-MEGABYTE]})},
        lambda big: {"a.parquet": parquet_of_many_rows()},
    ],
    ids=["plain", "compressed", "archive", "parquet"],
)
def test_the_size_limit_holds_for_all_the_files_together_and_unpacked(own_server, make):
    before = names(own_server, own_server.key)
    failure = own_server.upload(make(b"#" * (6 * MEGABYTE + 1)))[-1]["failure"]
    assert (failure["kind"], "--upload-megabytes" in failure["message"]) == ("limit", True)
    assert names(own_server, own_server.key) == before


def test_a_file_comes_in_parts_and_must_be_as_long_as_was_said(own_server):
    lines = own_server.upload({"long.nt": b"# filler\n" * (MEGABYTE // 2) + TRIPLE})
    assert objects(own_server, lines[-1]["opened"]) == {"urn:b"}
    assert any(line.get("activity") for line in lines)
    upload = own_server.api("upload", own_server.key, files=[{"name": "a.nt", "size": 5}]).json["upload"]
    assert own_server.request("POST", f"/api/upload/{upload}/0", TRIPLE, own_server.key).status == 400
    assert (
        "not complete"
        in own_server.api("open/files", own_server.key, upload=upload).json["failure"]["message"]
    )

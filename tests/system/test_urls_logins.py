"""Passwords, tokens and headers reach the server, and no message."""

import contextlib
import json
import os
import pickle
import re
import subprocess
import sys

import fsspec
import pytest

import cutsketch as cs
from cutsketch.base.remote.files import RemoteFile
from cutsketch.base.remote.urls import shown_path

from support.container_files import GRAPH, TEXT
from support.graph_reading import graph_of
from support.url_files import FILES
from support.web_server import serving


def test_a_query_and_a_login_are_sent_and_never_shown(server, cli, monkeypatch):
    # The library's own messages must hold, without the command line's filter.
    monkeypatch.setattr("cutsketch.cli.main.hiding_secrets", contextlib.nullcontext)
    query = "sig=a%2Fb%3D*s3cret&name=x.bin"

    def demand_both(exchange):
        if (exchange.query, exchange.asked.get("Authorization")) != (query, "Basic bWU6czNjcmV0"):
            exchange.status = 403

    def signed(name):
        return f"{server.url.replace('//', '//me:s3cret@')}/{name}?{query}"

    server.spoil = demand_both
    for name, content in {
        "g.graph": "3 1\n2\n1\n\n",
        "bad.txt": "1 2\n3\n",
        "good.txt": TEXT,
        "=.csv": "=a,b\n",
        "a.zip": FILES["g.zip"],
    }.items():
        server.put(name, content)
    assert cli("components", signed("g.graph"), "--json").json["components"] == 2
    assert cli("components", signed("a.zip/g.txt"), "-o", signed("c.parquet")).code == 0
    assert server.files["/c.parquet"].startswith(b"PAR1")
    commands = [
        ("sketch", signed("g.graph"), "-k", 1, "-o", signed("d/s.cutsketch")),
        ("components", signed("=.csv"), "-o", signed("d/c.csv")),
        ("components", signed("d")),
        ("components", signed("*.tsv")),
        ("components", signed("bad.txt")),
        ("components", signed("missing.txt")),
        ("components", signed("g.graph"), "-o", signed("c.xlsx")),
        ("components", signed("g.graph"), "--plot", signed("c.gif")),
        ("components", signed("g.graph"), "--previous", signed("bad.txt")),
        ("components", signed("d/s.cutsketch"), "--min-score", 1),
        ("sketch", signed("d/s.cutsketch"), "-k", 5, "-o", signed("t.cutsketch")),
        ("verify", signed("bad.txt"), signed("g.graph")),
        ("info", signed("bad.txt")),
        ("components", signed("g.graph"), "--vertices", signed("*.txt")),
        ("merge", signed("d/s.cutsketch"), signed("bad.txt"), "-o", signed("t.cutsketch")),
    ]
    for command in commands:
        said = "".join(cli(*command)[1:])
        assert server.url in said and "s3cret" not in said and "bug" not in said, said


def test_a_url_in_the_wrong_place_shows_no_token(server, cli):
    plain = server.put("g.txt", TEXT)
    url = f"{plain}?token=s3cret"
    for command in (
        ("info", plain, url),
        ("components", plain, f"--format={url}"),
        ("vertex-connectivity", plain, "-k", 3, "--without", 1, url),
    ):
        said = cli(*command).err
        assert plain in said and "s3cret" not in said, said
    with pytest.raises(cs.InputError, match=f"found '{plain}'$"):
        cs.components([url, (1, 2)])


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("https://token@host:8/a.csv?x#y", "https://host:8/a.csv"),
        ("ftp://me:p/a#s?s@host/a.csv", "ftp://host/a.csv"),
        ("sftp://me:p@ss@host:22/a@b.csv", "sftp://host:22/a@b.csv"),
        ("abfs://box@account/day=?/a?.csv?sig=1", "abfs://box@account/day=?/a?.csv"),
        ("http://[::1]:80/a@b", "http://[::1]:80/a@b"),
        ("a:b@c?d=e", "a:b@c?d=e"),
    ],
)
def test_how_a_url_is_shown(url, shown):
    assert shown_path(url) == shown


def test_the_headers_that_fsspec_is_set_to_send_are_sent(server, monkeypatch):
    monkeypatch.setitem(fsspec.config.conf, "http", {"headers": {"X-Key": "1"}})
    assert graph_of(server.put("g.txt", TEXT)) == GRAPH and {each.asked["X-Key"] for each in server.log} == {"1"}


SECRETS = {
    "a key": lambda: {"headers": {"X-Key": "s3cret"}},
    "a token": lambda: {"headers": {"Authorization": "Bearer s3cret"}},
    "a session's key": lambda: {"client_kwargs": {"headers": {"X-Key": "s3cret"}}},
    "cookies": lambda: {"headers": {"Cookie": "id=s3cret"}},
}


@pytest.fixture(autouse=True)
def no_first_origin(monkeypatch):
    monkeypatch.setattr("cutsketch.base.remote.logins._first_origins", {})


@pytest.fixture
def other():
    with serving() as other:
        yield other


@pytest.fixture
def key(monkeypatch):
    monkeypatch.setitem(fsspec.config.conf, "http", SECRETS["a key"]())


def told(server):
    """Whether each request had the secret."""
    return {bool(re.search("s3cret|bWU6czNjcmV0", f"{each.asked}{each.query}")) for each in server.log}


def redirect(server, path, location):
    def spoil(exchange):
        if exchange.path == path:
            exchange.status, exchange.headers, exchange.body = 307, {"Location": location}, b""

    server.spoil = spoil


@pytest.mark.parametrize("secret", SECRETS)
def test_a_redirect_takes_no_credential_elsewhere(secret, server, other, monkeypatch):
    monkeypatch.setitem(fsspec.config.conf, "http", SECRETS[secret]())
    redirect(server, "/g.txt", other.put("moved.txt", TEXT))
    assert graph_of(f"{server.url}/g.txt") == GRAPH
    assert (told(server), told(other)) == ({True}, {False})


def test_a_login_follows_a_redirect_only_within_its_origin(server, other):
    url = f"{server.url.replace('//', '//me:s3cret@')}/g.txt?sig=s3cret"
    for target in (server, other):
        redirect(server, "/g.txt", target.put("moved.txt", TEXT))
        assert graph_of(url) == GRAPH
    assert (told(server), told(other)) == ({True}, {False})


def test_a_listing_and_an_upload_lead_no_credential_away(server, other, key):
    def link_elsewhere(exchange):
        exchange.body = exchange.body.replace(b"<html>", f'<html><a href="{other.put("d/b.txt", "8 9")}">'.encode())

    server.put("d/a.txt", TEXT)
    server.spoil = link_elsewhere
    answer = cs.components(f"{server.url}/d")
    assert other.log == []
    redirect(server, "/out.csv", f"{other.url}/out.csv")
    answer.write(f"{server.url}/out.csv")
    assert told(other) == {False} and other.files["/out.csv"].startswith(b"vertex,component\n1,1\n")


@pytest.mark.parametrize("settings", [{"cookies": {"id": "s3cret"}}, {"client_kwargs": {"auth": ("me", "s3cret")}}])
def test_a_setting_that_would_not_be_sent_is_refused(settings, server, monkeypatch):
    monkeypatch.setitem(fsspec.config.conf, "http", settings)
    with pytest.raises(cs.InputError, match="only their headers are used"):
        graph_of(server.put("g.txt", TEXT))


def test_no_login_is_taken_from_netrc(server, monkeypatch, write):
    monkeypatch.setenv("NETRC", str(write("default login me password s3cret\n", "netrc")))
    redirect(server, "/g.txt", server.put("moved.txt", TEXT))
    assert graph_of(f"{server.url}/g.txt") == GRAPH and told(server) == {False}


@pytest.mark.parametrize(
    "command",
    [
        "components {theirs} {ours}",
        "components {ours} -o {theirs}.csv",
        "components {theirs} --vertices {ours}",
        "sketch -k 1 {theirs} {ours} -o out",
        "test connected {theirs} {ours}",
    ],
)
def test_two_servers_need_the_credentials_own_named(command, server, other, key, cli, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    command = command.format(ours=server.put("g.txt", "a b\n"), theirs=other.put("g.txt", TEXT)).split()
    assert "CUTSKETCH_HTTP_ORIGINS=" in cli(*command).err and server.log == other.log == []
    monkeypatch.setenv("CUTSKETCH_HTTP_ORIGINS", f"https://data.example, {server.url.upper()}/")
    assert cli(*command).code == 0
    assert (told(server), told(other)) == ({True}, {False})


def test_python_keeps_credentials_to_the_first_server(server, other, key):
    ours, theirs = server.put("g.txt", TEXT), other.put("g.txt", TEXT)
    for call in (
        lambda: cs.components([theirs, ours]),
        lambda: cs.components(theirs, vertices=ours),
        lambda: cs.EdgeSketch().read([theirs, ours]),
    ):
        with pytest.raises(cs.InputError, match="name their server"):
            call()
    assert graph_of(ours) == graph_of(theirs) == GRAPH
    with pytest.raises(cs.InputError, match=f"404.*CUTSKETCH_HTTP_ORIGINS={other.url}"):
        cs.components(f"{other.url}/private.txt")
    assert (told(server), told(other)) == ({True}, {False})


def test_two_servers_need_no_name_without_credentials(server, other, monkeypatch):
    monkeypatch.setitem(fsspec.config.conf, "http", {"headers": {"User-Agent": "mine"}})
    cs.components([server.put("g.txt", TEXT), other.put("g.txt", TEXT)])
    assert {each.asked["User-Agent"] for each in server.log + other.log} == {"mine"}


def test_a_worker_sends_credentials_where_its_client_does(server, other, key, monkeypatch):
    with monkeypatch.context() as client:
        client.setenv("CUTSKETCH_HTTP_ORIGINS", server.url)
        files = pickle.dumps([RemoteFile(each.put("g.txt", TEXT)) for each in (other, server)])
    server.log.clear()
    program = "import pickle, sys; [file.opened().read() for file in pickle.load(sys.stdin.buffer)]"
    environment = os.environ | {"FSSPEC_HTTP": json.dumps(SECRETS["a token"]())}
    subprocess.run([sys.executable, "-c", program], input=files, env=environment, check=True)
    assert (told(server), told(other)) == ({True}, {False})


def test_an_answer_knows_its_url_and_keeps_no_secret_of_it(server):
    url = server.put("g.csv", "a,b\n").replace("//", "//me:s3cret@") + "?sig=s3cret"
    assert b"s3cret" not in pickle.dumps(answer := cs.components(url))
    with pytest.raises(cs.InputError, match="it is an input"):
        answer.write(url, force=True)


def test_an_odd_header_login_or_redirect_shows_no_secret(server, monkeypatch, cli):
    url = server.put("g.txt", TEXT)
    for value, code in (("s3cret\n", 0), ("s3cret…", 0), ("s3cret\nX: y", 2)):
        monkeypatch.setitem(fsspec.config.conf, "http", {"headers": {"X-Key": value}})
        outcome = cli("components", url.replace("//", "//me:s3cret%E2%82%AC@"))
        assert outcome.code == code and "s3cret" not in outcome.err
    monkeypatch.delitem(fsspec.config.conf, "http")
    server.files["/caf\ufffd.txt"] = TEXT.encode()
    for location, code in (("/caf\xe9.txt", 0), ("http://[bad/x", 2)):
        redirect(server, "/g.txt", location)
        assert cli("components", url).code == code

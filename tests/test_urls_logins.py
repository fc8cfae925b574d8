"""Passwords, tokens and headers reach the server, and no message."""

import contextlib

import fsspec
import pytest
from test_containers import GRAPH, TEXT
from test_readers import graph_of
from test_urls import FILES
from web_server import server  # noqa: F401

import cutsketch as cs
from cutsketch.base.urls import shown_path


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

"""An HTTP server on loopback whose files are a dictionary, and whose replies a test can spoil."""

import contextlib
import dataclasses
import http.server
import re
import threading
from typing import NamedTuple
from urllib.parse import quote, unquote

import fsspec
import pytest

from cutsketch.base.remote.web import RETRIES

from support.packing import as_bytes, folder


@dataclasses.dataclass
class Exchange:
    """A request, with the reply that is about to be sent."""

    method: str
    path: str
    query: str
    asked: dict
    status: int = 200
    headers: dict = dataclasses.field(default_factory=dict)
    body: bytes = b""
    sent: int | None = None  # Hang up after so many bytes of the body.


class WebServer(http.server.ThreadingHTTPServer):
    """`framing` is how a reply shows its end: by "length", by "chunks" or by "hanging up"."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.log = {}, []
        self.framing = "length"
        self.spoil = lambda exchange: None

    def put(self, name, content):
        self.files[f"/{name}"] = as_bytes(content)
        return f"{self.url}/{quote(name)}"

    def handle_error(self, request, client_address):
        """A client may hang up once it has seen enough."""

    def answer(self, exchange):
        if exchange.path in self.files:
            exchange.body = self.files[exchange.path]
            return
        folder = exchange.path.rstrip("/") + "/"
        names = {re.match("[^/]*/?", path[len(folder) :])[0] for path in self.files if path.startswith(folder)}
        if not names:
            exchange.status = 404
        elif folder != exchange.path:
            exchange.status, exchange.headers = 301, {"Location": f"{quote(folder)}?{exchange.query}"}
        else:
            targets = ["../", "?C=N;O=D", "/icons/back.gif", "mailto:a@b", *map(quote, sorted(names))]
            links = "".join(f'<a href="{target}">link</a>\n' for target in targets)
            exchange.headers, exchange.body = {"Content-Type": "text/html"}, f"<html>{links}</html>".encode()


class _Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        self.server.answer(exchange := self._exchange())
        self.server.spoil(exchange)
        self._send(exchange)

    def do_PUT(self):
        content = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.spoil(exchange := self._exchange())
        if exchange.status in (200, 202):
            self.server.files[exchange.path] = content
        self._send(exchange)

    def log_message(self, *arguments):
        """Tests read standard error."""

    def _exchange(self):
        path, _, query = self.path.partition("?")
        self.server.log.append(exchange := Exchange(self.command, unquote(path), query, dict(self.headers)))
        return exchange

    def _send(self, exchange):
        body, framing = exchange.body[: exchange.sent], self.server.framing
        self.send_response(exchange.status)
        for name, value in exchange.headers.items():
            self.send_header(name, value)
        if framing == "length":
            self.send_header("Content-Length", len(exchange.body))
        elif framing == "chunks":
            self.send_header("Transfer-Encoding", "chunked")
            body = b"%x\r\n%b\r\n" % (len(body), body) * bool(body) + b"0\r\n\r\n" * (exchange.sent is None)
        self.close_connection = framing == "hanging up" or exchange.sent is not None
        self.end_headers()
        self.wfile.write(body)


@contextlib.contextmanager
def serving():
    with WebServer() as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture
def server(monkeypatch):
    """With no pause between two tries."""
    monkeypatch.setattr(RETRIES, "backoff_factor", 0)
    with serving() as server:
        yield server


@pytest.fixture
def small_blocks(monkeypatch):
    """So that a small file takes several requests, and a reply several pieces."""
    for constant in ("files.BLOCK_BYTES", "web.BLOCK_BYTES", "filesystem.REQUEST_BYTES"):
        monkeypatch.setattr(f"cutsketch.base.remote.{constant}", 1 << 12)


class Site(NamedTuple):
    url: str
    write: object
    read: object

    def put(self, name, content):
        self.write(name, as_bytes(content))
        return f"{self.url}/{name}"

    def put_all(self, root, files):
        for name, content in files.items():
            self.put(f"{root}/{name}", content)
        return f"{self.url}/{root}"


@pytest.fixture
def memory():
    filesystem = fsspec.filesystem("memory")
    yield filesystem
    filesystem.store.clear()
    del filesystem.pseudo_dirs[1:]


@pytest.fixture(params=["file", "memory", "http"])
def site(request, tmp_path):
    if request.param == "file":
        root = folder(tmp_path / "a site", {})
        return Site(root.as_uri(), lambda name, data: folder(root, {name: data}), lambda n: (root / n).read_bytes())
    if request.param == "memory":
        store = request.getfixturevalue("memory")
        return Site("memory://s", lambda name, data: store.pipe_file(f"s/{name}", data), lambda n: store.cat(f"s/{n}"))
    web = request.getfixturevalue("server")
    return Site(web.url, web.put, lambda name: web.files[f"/{name}"])

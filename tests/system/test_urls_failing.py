"""Stores that fail: another try or an error, and never a smaller graph."""

import contextlib
import gzip
import itertools
import pickle
import threading
import time
import traceback

import fsspec
import pytest
from fsspec.implementations.memory import MemoryFileSystem

import cutsketch as cs
from cutsketch.base.atomic import atomic_file
from cutsketch.base.errors import Unreadable
from cutsketch.base.remote.files import RemoteFile
from cutsketch.base.remote.index_page import is_titled_after
from cutsketch.engine.watch.segment_reader import SegmentReader

from support.container_files import GRAPH, TEXT
from support.graph_reading import graph_of
from support.url_files import CHAIN, FILES, LINE_BYTES, LINES, SPLITTABLE, cut_short, graph_in, shares_of
from support.web_server import serving

pytestmark = pytest.mark.usefixtures("small_blocks")
PARTS = {"x/day=1/part-0.txt": "1 2\n", "x/day=1/part-1.txt": "2 3\n", "x/day=2/part-0.txt": "4 5\n"}


def answering(status):
    def spoil(exchange):
        exchange.status, exchange.body = status, b"7 8\n"

    return spoil


PASSING = {"cut short": cut_short, "503": answering(503)}


def spoiling(server, fault, which):
    """Spoil the replies whose number is among these, and return the list of those that were."""
    numbers, spoiled = itertools.count(), []

    def spoil(exchange):
        if next(numbers) in which:
            spoiled.append(exchange)
            fault(exchange)

    server.spoil = spoil
    return spoiled


def cut_past_the_start(exchange):
    exchange.sent = (1 << 12) + LINE_BYTES if len(exchange.body) > 1 << 13 else None


@pytest.mark.parametrize("fault", PASSING)
@pytest.mark.parametrize("name", FILES)
def test_a_failure_that_passes_changes_nothing(server, name, fault):
    spoiled, turns = [], itertools.cycle([True, False])

    def every_other(exchange):
        if next(turns):
            spoiled.append(exchange)
            PASSING[fault](exchange)

    server.spoil = every_other
    assert graph_of(shares_of(server.put(name, FILES[name]))) == graph_in(name)
    assert spoiled


@pytest.mark.sampled(12)
@pytest.mark.parametrize("fault", [*PASSING.values(), answering(404), answering(204)])
@pytest.mark.parametrize("name", FILES)
def test_a_failure_that_lasts_is_an_error(server, name, fault):
    (whole,) = shares_of(server.put(name, FILES[name]))
    server.spoil = fault
    with pytest.raises(cs.InputError, match=f"cannot read {server.url}/{name}: the (reply|server)"):
        graph_of(f"{server.url}/{name}")
    with contextlib.suppress(Unreadable):  # Some formats have all their bytes by now.
        assert graph_of([pickle.loads(pickle.dumps(whole))]) == graph_in(name)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("framing", ["length", "chunks"])
def test_any_one_reply_may_be_cut_short(server, framing):
    server.framing = framing
    url = server.put("g.txt", LINES)
    for number in itertools.count():
        spoiled = spoiling(server, cut_short, [number])
        assert cs.components(url).updates == len(CHAIN), number
        if not spoiled:
            break
    assert number > 5


def test_a_reply_that_ends_by_hanging_up_is_refused(server):
    server.framing = "hanging up"
    with pytest.raises(cs.InputError, match="sends no length"):
        graph_of(server.put("g.txt", LINES))


def test_a_new_reply_never_goes_on_from_another_version(server):
    """The headers are the same, and so is the start."""
    file, later = RemoteFile(server.put("g.txt", LINES)), LINES.replace("2000 2001", "2000 2002")

    def break_off_once(exchange):
        exchange.sent, server.spoil = len(LINES) - LINE_BYTES, lambda exchange: None
        server.put("g.txt", later)

    server.spoil = break_off_once
    with pytest.raises(cs.InputError, match="changed while it was being read"):
        list(file.fetched(0, len(LINES)))


def test_mirrors_may_have_their_own_etags_and_a_proxy_its_own_status(server):
    numbers = itertools.count()

    def from_a_mirror(exchange):
        exchange.headers |= {"ETag": f'"{next(numbers)}"', "Last-Modified": time.ctime(next(numbers))}
        exchange.status = 203 if exchange.status == 200 else exchange.status

    url, server.spoil = server.put("g.txt", LINES), from_a_mirror
    assert cs.minimum_cut(url, method="sketch").updates == len(CHAIN)


@pytest.mark.parametrize(("told", "waited"), [("6", [6]), ("3600", [60]), ("soon", [])])
def test_a_server_may_say_how_long_to_wait(server, monkeypatch, told, waited):
    def busy(exchange):
        exchange.status, exchange.headers = 429, {"Retry-After": told}

    monkeypatch.setattr("urllib3.util.retry.time.sleep", (waits := []).append)
    spoiling(server, busy, [0])
    assert graph_of(server.put("g.txt", TEXT)) == GRAPH and waits == waited


def test_a_proxy_is_used(server, monkeypatch):
    def pass_on(exchange):
        exchange.path, exchange.status = exchange.path.removeprefix(server.url), 200
        server.answer(exchange)

    for name in ("http_proxy", "no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with serving() as proxy:
        proxy.spoil = pass_on
        monkeypatch.setenv("HTTP_PROXY", proxy.url)
        assert graph_of(server.put("g.txt", TEXT)) == GRAPH and proxy.log and not server.log


@pytest.mark.parametrize(
    "sign",
    [
        '<a href="?page=2">2</a>',
        '<a href="page/2/">2</a>',
        '<a href="index2.html"><b>Next</b></a>',
        '<a href="/x/?marker=a">more</a>',
        '<link rel="next" href="/y">',
        "</y>; rel=next",
    ],
)
def test_a_listing_with_a_second_page_is_an_error(server, sign):
    def add_the_sign(exchange):
        if sign.startswith("</"):
            exchange.headers["Link"] = sign
        else:
            exchange.body = exchange.body.replace(b"<html>", f"<html>{sign}".encode())

    server.put("x/part-0.txt", TEXT)
    server.spoil = add_the_sign
    with pytest.raises(cs.InputError, match="several pages"):
        graph_of(f"{server.url}/x")


@pytest.mark.parametrize("name", SPLITTABLE)
@pytest.mark.parametrize("change", ["same size", "shorter", "longer"])
def test_a_file_that_changes_is_an_error_on_a_worker_too(server, memory, name, change):
    content = FILES[name]
    later = {"same size": content[:99] + b"\7" + content[100:], "shorter": content[:9000], "longer": content * 2}[
        change
    ]
    memory.pipe_file(name, content)
    sent = [pickle.dumps(shares_of(url)[-1]) for url in (server.put(name, content), f"memory://{name}")]
    server.put(name, later)
    memory.pipe_file(name, later)
    for share in sent:
        with pytest.raises(cs.InputError, match="changed while it was being read"):
            graph_of([pickle.loads(share)])


@pytest.mark.parametrize("framing", ["length", "chunks", "hanging up"])
@pytest.mark.parametrize("source", ["x", "x/*/*.txt", "x/**"])
def test_a_listing_that_fails_is_an_error(server, source, framing):
    for name, content in PARTS.items():
        server.put(name, content)

    def lose_a_link(exchange):
        exchange.sent = exchange.body.rindex(b"<a ")

    def no_page(exchange):
        exchange.headers["Content-Type"] = "text/plain"

    assert graph_of(f"{server.url}/{source}") == GRAPH
    server.framing = framing
    for fault in (lose_a_link, no_page, answering(500), answering(404), answering(403)):
        server.spoil = lambda exchange, fault=fault: fault(exchange) if exchange.path == "/x/day=1/" else None
        with pytest.raises(cs.InputError, match="cannot list .*/x/day=1"):
            graph_of(f"{server.url}/{source}")


@pytest.mark.sampled(1)
@pytest.mark.parametrize("status", [404, 500])
def test_any_one_request_for_a_folder_may_fail(server, status):
    for name, content in PARTS.items():
        server.put(name, content)
    for number in itertools.count():
        spoiled = spoiling(server, answering(status), [number])
        try:
            assert graph_of(f"{server.url}/x") == GRAPH, number
        except cs.InputError:
            assert status == 404
        if not spoiled:
            break
    assert number > 10


def test_a_folder_that_holds_itself_is_an_error(server):
    def spoil(exchange):
        if set(exchange.path) == set("/x"):
            exchange.status, exchange.headers = 200, {"Content-Type": "text/html"}
            exchange.body = b'<a href="x/">'

    server.spoil = spoil
    with pytest.raises(cs.InputError, match="folders deep"):
        graph_of(f"{server.url}/x/")


def test_a_sketch_and_an_earlier_table_are_never_read_in_part(server, cli):
    graph = server.put("g.txt", LINES)
    assert cli("sketch", graph, "-k", 1, "-o", f"{server.url}/s").code == 0
    assert cli("components", graph, "-o", f"{server.url}/c.csv").code == 0
    server.spoil = cut_past_the_start
    assert "cut short" in cli("info", f"{server.url}/s").err
    assert "cut short" in cli("components", server.put("h.txt", TEXT), "--previous", f"{server.url}/c.csv").err


def test_a_server_that_compresses_unasked(server):
    url = server.put("g.txt", gzip.compress(LINES.encode()))
    server.spoil = lambda exchange: exchange.headers.update({"Content-Encoding": "gzip"})
    assert graph_of(url) == graph_in("g.txt")
    assert graph_of(server.put("g.txt.gz", gzip.compress(FILES["g.txt.gz"]))) == graph_in("g.txt")
    with pytest.raises(cs.InputError, match="truncated"):  # urllib3 would decode what is there.
        graph_of(server.put("short.txt", FILES["g.txt.gz"][:-500]))
    server.spoil = lambda exchange: exchange.headers.update({"Content-Encoding": "br"})
    with pytest.raises(cs.InputError, match="compresses it"):
        graph_of(url)


def test_a_silent_server_is_an_error_that_shows_no_token(server, monkeypatch):
    monkeypatch.setattr("cutsketch.base.remote.web.SILENCE_SECONDS", 0.02)
    over, url = threading.Event(), server.put("g.txt", TEXT) + "?token=s3cret"
    server.spoil = lambda exchange: over.wait()
    with pytest.raises(cs.InputError, match="fell silent") as failure:
        graph_of(url)
    over.set()
    assert "s3cret" not in "".join(traceback.format_exception(failure.value))


def test_an_upload_is_tried_again_and_a_failed_one_is_an_error(server):
    url, answer = server.put("c.csv", "old"), cs.components([(1, 2)])
    for status in (500, 403, 301, 302, 303):
        server.spoil = lambda exchange, status=status: (
            exchange.method == "PUT" and (answering(status)(exchange), exchange.headers.update(Location="/c.csv"))
        )
        with pytest.raises(cs.InputError, match=f"cannot write {url}: the server answered {status}"):
            answer.write(url, force=True)
    spoiling(server, answering(503), [0, 1])
    with pytest.raises(ZeroDivisionError), atomic_file(url) as file:
        file.write(b"half" * (1 // 0))
    assert server.files["/c.csv"] == b"old"
    answer.write(url, force=True)
    assert server.files["/c.csv"] == b"vertex,component\n1,1\n2,1\n"
    server.spoil = lambda exchange: exchange.method == "PUT" and answering(202)(exchange)
    answer.write(f"{server.url}/accepted.csv")
    assert server.files["/accepted.csv"] == server.files["/c.csv"]


class Unreliable(MemoryFileSystem):
    """A filesystem whose methods a test replaces."""

    protocol = "unreliable"

    @classmethod
    def _strip_protocol(cls, path):
        return super()._strip_protocol(path.removeprefix("unreliable://").rpartition("@")[2])


@pytest.fixture
def unreliable(memory, monkeypatch):
    fsspec.register_implementation("unreliable", Unreliable, clobber=True)

    def replace(method, spoiled):
        sound = getattr(MemoryFileSystem, method)
        monkeypatch.setattr(Unreliable, method, lambda self, *a, **k: spoiled(sound(self, *a, **k), *a))

    return replace


def test_a_filesystem_that_gives_too_little(unreliable, memory):
    memory.pipe_file("g.txt", LINES.encode())
    unreliable("cat_file", lambda data, path: data[:-LINE_BYTES])
    with pytest.raises(cs.InputError, match="cut short"):
        graph_of("unreliable://g.txt")


def test_a_filesystem_that_knows_no_sizes(unreliable, memory):
    memory.pipe_file("g.txt", LINES.encode())
    unreliable("info", lambda info, path: info | {"size": None})
    with pytest.raises(cs.InputError, match="does not tell its size"):
        graph_of("unreliable://g.txt")


def test_a_change_shows_under_the_key_of_webhdfs(unreliable, memory):
    memory.pipe_file("g.txt", LINES.encode())
    clock = itertools.count()
    unreliable("info", lambda info, path: info | {"created": 0, "accessTime": next(clock)})
    assert graph_of("unreliable://g.txt") == graph_in("g.txt")
    unreliable("info", lambda info, path: info | {"created": 0, "modificationTime": next(clock)})
    with pytest.raises(cs.InputError, match="changed while it was being read"):
        graph_of("unreliable://g.txt")


def test_a_linked_folder_is_entered(unreliable, memory):
    """As SFTP lists one."""
    memory.pipe({name: content.encode() for name, content in PARTS.items()})
    unreliable("ls", lambda listed, path: [x | {"type": "link"} if x["name"].endswith("=2") else x for x in listed])
    assert graph_of("unreliable://x") == graph_of("unreliable://x/*/*.txt") == GRAPH
    broken = {"name": "/x/.#notes", "type": "link", "size": 7}
    unreliable("ls", lambda listed, path: [*listed, broken] if path.rstrip("/") == "/x" else listed)
    assert graph_of("unreliable://x") == GRAPH


def test_a_link_to_a_folder_that_is_read_anyway_is_refused(unreliable, memory):
    memory.pipe({"x/2024/e.txt": b"1 2\n", "x/latest/e.txt": b"1 2\n"})
    memory.store["/x/latest/e.txt"].created = memory.store["/x/2024/e.txt"].created
    unreliable("ls", lambda listed, path: [x | {"type": "link"} if x["name"].endswith("st") else x for x in listed])
    with pytest.raises(cs.InputError, match="may be one file"):
        graph_of("unreliable://x/*/e.txt")


def test_a_rename_that_does_nothing_is_an_error(unreliable, memory, monkeypatch):
    """As that of WebHDFS does, over a file."""
    memory.pipe_file("x/c.csv", b"old")
    monkeypatch.setattr(Unreliable, "mv", lambda self, old, new: None)
    with pytest.raises(cs.InputError, match="remove the old one first"):
        cs.components([(1, 2)]).write("unreliable://x/c.csv", force=True)
    assert memory.cat("x/*") == {"/x/c.csv": b"old"} and len(memory.store) == 1


@pytest.mark.parametrize("error", [OSError, FileNotFoundError, PermissionError, RuntimeError])
def test_a_filesystem_that_cannot_list_a_folder(unreliable, memory, error):
    def fail(listed, path):
        if path.endswith("day=2"):
            raise error("the login me:s3cret failed")
        return listed

    memory.pipe({name: content.encode() for name, content in PARTS.items()})
    unreliable("ls", fail)
    for source in ("x", "x/*/*.txt"):
        with pytest.raises(cs.InputError, match="cannot list unreliable://x/day=2") as failure:
            graph_of(f"unreliable://me:s3cret@{source}")
        assert "s3cret" not in str(failure.value)


@pytest.mark.parametrize("is_noticed", [True, False])
def test_a_write_that_breaks_off_leaves_the_old_file_and_no_other(unreliable, memory, is_noticed, monkeypatch):
    def break_off(_, local, path):
        memory.store[path].truncate(5)
        if is_noticed:
            raise ConnectionResetError

    memory.pipe_file("x/c.csv", b"old")
    monkeypatch.setattr(Unreliable, "async_impl", True)  # As sshfs is, which writes in place all the same.
    unreliable("put_file", break_off)
    with pytest.raises(cs.InputError, match="cannot write unreliable://x/c.csv"):
        cs.components([(1, 2)]).write("unreliable://x/c.csv", force=True)
    assert memory.cat("x/*") == {"/x/c.csv": b"old"} and len(memory.store) == 1


def test_an_outage_in_the_look_ahead_does_not_settle_how_repeats_are_read(server, monkeypatch):
    both_ways = "".join(f"+ {u} {v}\n" for u, v in [*CHAIN, *(pair[::-1] for pair in CHAIN)])
    settle = SegmentReader._look_ahead

    def during_an_outage(reader, **given):
        server.spoil = answering(503)
        try:
            return settle(reader, **given)
        finally:
            server.spoil = lambda exchange: None

    url = server.put("g.txt", both_ways)
    assert len(list(cs.watch(url, "bridges", every=3000))[-1].bridges) == len(CHAIN)
    monkeypatch.setattr(SegmentReader, "_look_ahead", during_an_outage)
    with pytest.raises(cs.InputError, match="503"):
        list(cs.watch(url, "bridges", every=3000))


@pytest.mark.parametrize("source", ["x/", "x/*/*.txt", "x/**/*.txt"])
def test_a_page_that_is_no_listing_is_no_empty_folder(server, source):
    for name, content in PARTS.items():
        server.put(name, content)

    def replying(body, *, elsewhere=False):
        def spoil(exchange):
            if exchange.path == "/x/day=2/" and elsewhere:
                exchange.status, exchange.headers = 302, {"Location": "/signin/"}
            elif exchange.path in ("/x/day=2/", "/signin/"):
                exchange.status, exchange.headers, exchange.body = 200, {"Content-Type": "text/html"}, body

        return spoil

    sorry, sign_in = b"<title>Back soon</title>", b'<title>Sign in</title><a href="help.html">help</a>'
    for server.spoil in (replying(b""), replying(sorry), replying(sign_in, elsewhere=True)):
        with pytest.raises(cs.InputError, match="day=2.* does not look like its listing"):
            graph_of(f"{server.url}/{source}")
    server.spoil = replying(b"<title>Index of /x/day%3D2</title>")
    assert cs.components(f"{server.url}/{source}").vertices == 3
    assert is_titled_after("<title>Directory listing for /x/a%20b/</title>", "a%20b")


@pytest.mark.parametrize("source", ["x/*/*.txt", "x/**/*.txt"])
def test_a_wildcard_enters_a_folder_whose_link_has_no_slash(server, source):
    for name, content in PARTS.items():
        server.put(name, content)
    server.spoil = lambda exchange: setattr(exchange, "body", exchange.body.replace(b'2/"', b'2"'))
    assert graph_of(f"{server.url}/{source}") == GRAPH

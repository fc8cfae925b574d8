"""Every stream of a compressed file is read, or it is an error."""

import bz2
import gzip
import io
import lzma
import random
import struct
import sys
import zlib

import pytest

import cutsketch as cs

from support.graph_reading import expected, graph_of
from support.packing import Trickle

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

PACKERS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress, "zstd": zstd.compress}
FIRST, SECOND, BOTH = b"1 2\n2 3\n", b"4 5\n", expected([(1, 2), (2, 3), (4, 5)])


@pytest.mark.parametrize("name", PACKERS)
def test_every_stream_is_read(name, write):
    pack = PACKERS[name]
    for padding in (0,) if name == "zstd" else (0, 4, 1 << 17):
        content = (b"\0" * padding).join([pack(FIRST), pack(b""), pack(SECOND), b""])
        assert graph_of(write(content)) == graph_of(Trickle(content, 5 + padding // 8)) == BOTH


@pytest.mark.parametrize("name", PACKERS)
def test_a_later_stream_that_is_damaged_or_cut_short_is_an_error(name, write):
    first, second = PACKERS[name](FIRST), PACKERS[name](SECOND)
    tails = [b"garbage", b"\0\0\0\0x", b"X" + second[1:], b"\0" + second[1:], second[:1] + b"X" + second[2:]]
    for tail in tails + [second[:size] for size in range(1, len(second))]:
        with pytest.raises(cs.InputError, match=f"{name} data is truncated or damaged after stream 1"):
            cs.components(write(first + tail))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("name", PACKERS)
def test_output_that_fills_a_step_exactly(name, write):
    for lines in (1 << 18, (1 << 19) + 1):
        assert cs.components(write(PACKERS[name](b"1 2\n" * lines) * 2)).updates == 2 * lines


def test_zstd_with_a_long_window_and_skippable_frames(write):
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 28, 100: 1})
    long = bytearray(packer.compress(FIRST) + packer.flush())
    long[5] = (31 - 10) << 3  # The window, as `--long=31` declares it.
    skipped = [struct.pack("<II", 0x184D2A50 + kind, 1000) + bytes(1000) for kind in (0, 15)]
    for first, second in (skipped, skipped[::-1]):
        assert graph_of(write(first + long + second + zstd.compress(SECOND))) == BOTH


@pytest.mark.parametrize("name", ["gzip", "zstd"])
def test_a_live_pipe_is_followed_line_by_line(name):
    packer, mode = (zlib.compressobj(wbits=31), 2) if name == "gzip" else (zstd.ZstdCompressor(), 1)
    blocks = [packer.compress(f"+ a{i} b{i}\n".encode()) + packer.flush(mode) for i in range(3)]
    pipe, sketch = Trickle(b"".join(blocks) + packer.flush(), 1), cs.EdgeSketch(1)
    for done in sketch.follow(pipe, 1):
        assert pipe.given <= len(b"".join(blocks[:done])) and sketch.components().count == done
    assert done == 3


@pytest.mark.parametrize("updates", [0, 1, 500])
def test_a_binary_stream_that_starts_as_gzip_does(updates, write):
    pairs = [(i, i + 1) for i in random.Random(updates).sample(range(559_902), updates)]
    content = struct.pack("<IQ", 559_903, updates) + b"".join(struct.pack("<BII", 0, *pair) for pair in pairs)
    assert content.startswith(b"\x1f\x8b\x08")
    for source in (write(content), io.BytesIO(content), write(gzip.compress(content), "g.gz")):
        answer = cs.components(source)
        assert (answer.vertices, answer.count) == (559_903, 559_903 - updates)
    with pytest.raises(cs.InputError, match="truncated"):
        cs.components(write(content[:-1]))

"""Vertex sketches with samples, as release 1 made them under every method. The real ones are too large to keep."""

import json
import struct
import zlib

import cutsketch as cs
from cutsketch.api.holder import holding
from cutsketch.base.hashing import salt_for
from cutsketch.base.memory.resources import Resources
from cutsketch.base.settings import Settings
from cutsketch.summaries.linear.samples import Sampling
from cutsketch.summaries.state import State

from support.families import filled


def with_samples(k, method, updates, *, samples, enrol_from=0, insert_only=False):
    """Saved as format 1, and opened again."""
    settings = Settings("vertex", k, method=method, insert_only=insert_only)
    sampling = Sampling(samples, (2 << 32) // (k + 1), salt_for(settings.seed, 1), enrol_from)
    data = filled(holding(cs.VertexSketch, State(settings, Resources(), sampling=sampling)), updates).to_bytes()
    end = 24 + struct.unpack_from("<I", data, 12)[0]
    header, body = json.loads(data[24:end]), data[end + 4 : -4]
    del header["rows"]
    text = json.dumps(header).encode()
    start = data[:8] + struct.pack("<IIQ", 1, len(text), 32 + len(text) + len(body)) + text
    checksums = (struct.pack("<I", zlib.crc32(each)) for each in (start, start + body))
    return cs.from_bytes(start + next(checksums) + body + next(checksums))

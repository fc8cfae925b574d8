import tempfile

import pytest

import cutsketch as cs
from cutsketch.base.spool import Spool


@pytest.mark.parametrize("size", [10, 200_000], ids=["in memory", "on disk"])
def test_blocks_are_added_and_read_in_any_turn(size):
    blocks, spool = [bytes([i]) * size for i in range(4)], Spool("the blocks")
    for block in blocks[:3]:
        spool.append(block)
    reader = iter(spool)
    assert next(reader) == blocks[0]
    spool.append(blocks[3])
    assert list(spool) == blocks and list(reader) == blocks[1:]


def test_a_folder_that_cannot_take_them_is_named_as_the_cause(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(cs.InputError, match=r"cannot keep the blocks in a temporary file: .*; set TMPDIR"):
        Spool("the blocks").append(bytes(1 << 20))

"""s3://, through s3fs, against moto's S3 server on loopback."""

import logging
import os

import fsspec
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from moto.server import ThreadedMotoServer

import cutsketch as cs
from cutsketch.engine.executors.cluster.connection import connect

from support.container_files import GRAPH, SPARK
from support.graph_reading import graph_of
from support.url_files import CHAIN, FILES, SPLITTABLE, graph_in, shares_of


@pytest.fixture(scope="module")
def s3():
    """With made-up keys, and nothing that would make a client look elsewhere."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        settings = {
            "ENDPOINT_URL": "http://{}:{}".format(*server.get_host_and_port()),
            "ACCESS_KEY_ID": "testing",
            "SECRET_ACCESS_KEY": "testing",
            "DEFAULT_REGION": "us-east-1",
            "EC2_METADATA_DISABLED": "true",
            "CONFIG_FILE": os.devnull,
            "SHARED_CREDENTIALS_FILE": os.devnull,
        }
        for name, value in settings.items():
            patch.setenv(f"AWS_{name}", value)
        filesystem = fsspec.filesystem("s3", use_listings_cache=False)
        filesystem.mkdir("graphs")
        yield filesystem
        type(filesystem).clear_instance_cache()
    server.stop()


@pytest.mark.long
def test_a_folder_of_parquet_is_read_and_its_table_written(s3, cli):
    s3.pipe({f"graphs/out/day=1/{name}": content or b"" for name, content in SPARK.items()})
    s3.pipe_file("graphs/out.txt", b"8 9\n")  # Its key starts like the folder's.
    for source in ("out", "out/", "out/day=*/*.parquet", "o?t/**/part-0000[0-2]*"):
        assert graph_of(f"s3://graphs/{source}") == GRAPH, source
    for _ in ("new", "replaced"):
        for name in ("c.csv", "c.parquet"):
            assert cli("components", "s3://graphs/out", "-o", f"s3://graphs/tables/{name}").code == 0
    assert s3.find("graphs/tables") == ["graphs/tables/c.csv", "graphs/tables/c.parquet"]
    assert s3.cat_file("graphs/tables/c.csv") == b"vertex,component\n1,1\n2,1\n3,1\n4,4\n5,4\n"
    table = pq.read_table(pa.BufferReader(s3.cat_file("graphs/tables/c.parquet")))
    assert table["component"].to_pylist() == [1, 1, 1, 4, 4]
    assert "--force" in cli("components", "s3://graphs/out", "-o", "s3://graphs/out.txt").err
    assert "it is an input" in cli("components", "s3://graphs/out.txt", "-o", "s3://graphs/out.txt").err


@pytest.mark.sampled(2)
@pytest.mark.parametrize("name", FILES)
def test_every_format_is_read_in_ranges(s3, name, small_blocks):
    s3.pipe_file(f"graphs/{name}", FILES[name])
    shares = shares_of(f"s3://graphs/{name}")
    assert len(shares) == (3 if name in SPLITTABLE else 1) and graph_of(shares) == graph_in(name)


def test_what_is_missing_or_changes_is_an_error(s3, cli, small_blocks):
    s3.pipe_file("graphs/changing.txt", FILES["g.txt"])
    for source in ("graphs/none.csv", "no-bucket/g.csv"):
        assert "there is no such file" in cli("components", f"s3://{source}").err
    assert "cannot write" in cli("components", "s3://graphs/changing.txt", "-o", "s3://no-bucket/c.csv").err
    shares = shares_of("s3://graphs/changing.txt")
    s3.pipe_file("graphs/changing.txt", FILES["g.txt"][:-2] + b"1\n")
    with pytest.raises(cs.InputError, match="changed while it was being read"):
        graph_of(shares)


@pytest.mark.long
def test_worker_processes_fetch_their_own_ranges_and_a_sketch_is_saved(s3):
    s3.pipe_file("graphs/chain.parquet", FILES["g.parquet"])
    with connect("local", 2) as client:
        cs.sketch_on_cluster(client, "s3://graphs/chain.parquet", k=2).save("s3://graphs/chain.cutsketch")
    assert len(cs.bridges("s3://graphs/chain.cutsketch").bridges) == len(CHAIN)

"""A cluster that cannot run our code is refused, and lives on."""

import contextlib
import subprocess
import sys

import pytest
from distributed import Client

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WITHOUT_IT = "import sys; sys.modules['cutsketch'] = None"
ANOTHER = "import cutsketch; cutsketch.__version__ = '0.1'"
SCHEDULER = """
import asyncio, distributed
async def serve():
    async with distributed.Scheduler(host="127.0.0.1", dashboard_address="127.0.0.1:0", dashboard=False) as scheduler:
        print(scheduler.address, flush=True)
        async with distributed.Nanny(scheduler.address, nthreads=1, host="127.0.0.1"):
            await scheduler.finished()
asyncio.run(serve())
"""


@pytest.fixture(scope="module")
def client():
    with contextlib.ExitStack() as stack:
        command = [sys.executable, "-c", SCHEDULER]
        process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL))
        stack.callback(process.terminate)
        client = stack.enter_context(Client(process.stdout.readline().decode().strip(), set_as_default=False))
        client.wait_for_workers(1)
        yield client


@pytest.mark.sampled(1)
@pytest.mark.parametrize("where", ["run", "run_on_scheduler"])
@pytest.mark.parametrize(("change", "cause"), [(WITHOUT_IT, "cannot import cutsketch"), (ANOTHER, "has cutsketch 0.1")])
def test_another_installation_is_named(client, where, change, cause, cli, write):
    command = "components", write("1 2\n"), "--scheduler", client.scheduler.address
    run = getattr(client, where)
    run(eval, "__import__('sys').__dict__.update(kept=__import__('cutsketch').__dict__.copy())")
    run(eval, "__import__('sys').kept.update(module=__import__('cutsketch'))")
    run(eval, f"exec({change!r})")
    outcome = cli(*command)
    assert outcome.code == 2 and cause in outcome.err and ("the scheduler " in outcome.err) == (where != "run")
    undo = "import sys; m = sys.modules['cutsketch'] = sys.kept['module']; m.__version__ = sys.kept['__version__']"
    run(eval, f"exec({undo!r})")
    assert cli(*command).code == 0


def test_tls_without_settings_is_refused(client, cli, write):
    outcome = cli("components", write("1 2\n"), "--scheduler", client.scheduler.address.replace("tcp:", "tls:"))
    assert outcome.code == 2 and "distributed.comm.tls" in outcome.err

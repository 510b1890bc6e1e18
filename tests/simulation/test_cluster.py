import os
import runpy
import subprocess
import sys
import threading
from concurrent.futures import CancelledError
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import dask
import psutil
import pytest
from distributed import Client, LocalCluster

import mdcodes as mc
from mdcodes.runtime import cluster as jobs
from mdcodes.runtime import workers

CODE, CHANNEL = mc.array_code(3, 11), mc.AWGN(5)


def test_a_killed_worker_changes_no_total_and_no_estimate():
    limits = {"max_frames": 300_000, "max_errors": 10**9}
    # Local runs go first, so that the workers find the kernels compiled.
    local = mc.simulate(CODE, CHANNEL, **limits)
    estimate = mc.floor(CODE, mc.AWGN(7), effort=0.02)
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options, silence_logs=50) as cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def kill_part_way(step, done):
            if done > 0.02 and victims:
                assert done < 1
                psutil.Process(victims.pop()).kill()

        address = cluster.scheduler_address
        assert (
            mc.simulate(CODE, CHANNEL, **limits, scheduler=address, progress=kill_part_way) == local
        )
        assert mc.floor(CODE, mc.AWGN(7), effort=0.02, scheduler=address) == estimate
    assert not victims


def test_a_job_outlives_the_workers_that_dask_allows_it(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "LOOK_SECONDS", 0.05)

    def die_twice(folder, value):
        if len(lives := os.listdir(folder)) < 2:
            open(os.path.join(folder, str(len(lives))), "w").close()
            os._exit(1)
        return value

    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(**options) as cluster,
        pytest.warns(mc.InputWarning) as said,
        workers.open_workers(None, cluster.scheduler_address) as pool,
    ):
        assert pool.submit(die_twice, str(tmp_path), pool.share([7])).result() == [7]
    assert {"keep dying" in str(w.message) for w in said} == {True, False}
    assert any("has no worker" in str(w.message) for w in said)


def test_only_the_workers_need_mdcodes(tmp_path):
    """The scheduler and its one worker run in a process that cannot import it."""
    script = (
        "import sys\nsys.modules['mdcodes'] = None\nfrom distributed import LocalCluster\n"
        "c = LocalCluster(n_workers=1, processes=False, protocol='tcp://', host='127.0.0.1',"
        " dashboard_address=None, silence_logs=50)\nprint(c.scheduler_address, flush=True)\ninput()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as other:
        try:
            with pytest.raises(
                mc.InputError, match="install this release of mdcodes on every worker"
            ):
                mc.simulate(CODE, CHANNEL, scheduler=other.stdout.readline().strip())
        finally:
            other.kill()


def test_a_missing_extra_and_a_bad_address_are_named(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with pytest.raises(mc.InputError, match="no dask scheduler answers"):
        mc.simulate(CODE, CHANNEL, scheduler="nonsense://127.0.0.1:0")
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "mdcodes.runtime.cluster")
    with pytest.raises(mc.InputError, match=r"\.\[cluster\]"):
        mc.simulate(CODE, CHANNEL, scheduler="tcp://127.0.0.1:0")


def test_an_exception_of_the_user_s_decoder_is_its_own():
    class UnusualError(Exception):
        def __init__(self, one, other):
            super().__init__(f"{one} {other}")

    def raising(kind, *arguments):
        def decoder(_):
            raise kind(*arguments)

        return decoder

    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(**options, processes=False, protocol="tcp://") as cluster:
        run = partial(mc.simulate, CODE, CHANNEL, scheduler=cluster.scheduler_address)
        for kind in (TimeoutError, FileNotFoundError, ImportError, CancelledError):
            with pytest.raises(kind, match="mine") as error:
                run(decoder=raising(kind, "mine"))
            assert "in decoder" in error.value.__notes__[0]
        with pytest.raises(RuntimeError, match="UnusualError: all mine"):
            run(decoder=raising(UnusualError, "all", "mine"))
        lock = threading.Lock()
        with pytest.raises(mc.InputError, match="your decoder cannot be sent"):
            run(decoder=lambda llr: lock.locked() * llr)


def test_the_example_s_decoder_can_be_sent(monkeypatch):
    """It holds nothing of `ldpc`, whose decoders cannot be pickled."""
    monkeypatch.setitem(sys.modules, "ldpc", SimpleNamespace(BpDecoder=_unpicklable))
    example = runpy.run_path(Path(__file__).parents[2] / "examples/ldpc_decoder.py")
    assert jobs.Cluster(None, "").share(example["ldpc_min_sum"](CODE, 0.75, 20)).packed


def _unpicklable(*_, **__):
    return threading.Lock()

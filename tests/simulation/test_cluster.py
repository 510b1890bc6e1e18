import os
import signal
import sys

import pytest
from distributed import Client, LocalCluster

import mdcodes as mc
from mdcodes.simulation import workers

CODE, CHANNEL = mc.array_code(3, 11), mc.AWGN(5)


def test_a_killed_worker_changes_no_total_and_no_estimate():
    limits = {"max_frames": 300_000, "max_errors": 10**9}
    local = mc.simulate(CODE, CHANNEL, **limits)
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
                os.kill(victims.pop(), signal.SIGKILL)

        address = cluster.scheduler_address
        assert (
            mc.simulate(CODE, CHANNEL, **limits, scheduler=address, progress=kill_part_way) == local
        )
        quick = CODE, mc.AWGN(7)
        assert mc.floor(*quick, effort=0.02, scheduler=address) == mc.floor(*quick, effort=0.02)
    assert not victims


def test_a_missing_extra_and_a_bad_address_are_named(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with pytest.raises(mc.InputError, match="no dask scheduler answers"):
        mc.simulate(CODE, CHANNEL, scheduler="nonsense://127.0.0.1:0")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(mc.InputError, match=r"\.\[cluster\]"):
        mc.simulate(CODE, CHANNEL, scheduler="tcp://127.0.0.1:0")

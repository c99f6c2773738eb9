"""Local workers and Dask clusters that die, are missing, or differ."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import h5py
import numpy as np
import pytest
from distributed import LocalCluster

from crossslot import InputError, load_netlist, read_result, simulate
from crossslot.studies import cluster as clusters
from crossslot.studies import parcels, workers

from .builders import (
    Counted,
    Fatal,
    die_at_odd,
    die_once,
    stored_lengths,
    study_lengths,
    write_line,
)

LOOPBACK = "127.0.0.1"


@pytest.fixture(autouse=True)
def _netlist(crossslot):
    write_line()


def local_cluster(count=2):
    return LocalCluster(
        n_workers=count, threads_per_worker=1, host=LOOPBACK, dashboard_address=f"{LOOPBACK}:0"
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster() as cluster:
        yield cluster


@pytest.fixture(params=["local", "dask"])
def crew(request):
    if request.param == "local":
        return {"jobs": 2}
    return {"scheduler": request.getfixturevalue("cluster").scheduler_address}


def test_a_local_worker_that_dies_is_replaced():
    answers = list(workers.run_tasks(die_once, {n: n for n in range(8)}, jobs=2))
    assert Path("died").exists()
    assert sorted(answers) == [(n, n**2) for n in range(8)]


def test_many_deaths_fail_only_their_own_tasks():
    answers = dict(workers.run_tasks(die_at_odd, {n: n for n in range(7)}, jobs=2))
    assert [answers[n] for n in (0, 2, 4, 6)] == [0, 4, 16, 36]
    assert all("ended its worker" in str(answers[n]) for n in (1, 3, 5))


def test_the_function_travels_once_to_each_worker_and_no_path_to_a_cluster(crew, tmp_path):
    tasks = dict.fromkeys(range(20), Path("a.yaml"))
    answers = dict(workers.run_tasks(Counted(tmp_path / "log"), tasks, **crew))
    arrivals = (tmp_path / "log").read_text().split()
    assert len(answers) == 20 and len(arrivals) == len(set(arrivals)) <= 2
    assert "jobs" in crew or set(answers.values()) == {("str", "str")}


def test_a_point_that_kills_its_worker_is_one_failed_point(crew):
    study_lengths(lengths=[1, 2, Fatal(3), 4, 5], **crew)
    with h5py.File("line-study.h5") as file:
        problems = file["problem"].asstr()[:]
        assert [bool(each) for each in problems] == np.isnan(file["s"][:, 0, 1, 0]).tolist()
    assert ["ended its worker" in each for each in problems] == [False, False, True, False, False]


def test_a_dask_cluster_finishes_although_a_worker_is_killed(crossslot, cluster):
    cluster.wait_for_workers(2)
    victim, seen = cluster.workers[0].pid, []

    def kill_one_midway(_stage, done, _total):
        seen.append(done)
        if done == 5:
            os.kill(victim, signal.SIGKILL)

    study_lengths(kill_one_midway, range(1, 81), scheduler=cluster.scheduler_address)
    assert cluster.workers[0].pid != victim
    write_line("other.yaml")
    crossslot(f"run line.yaml other.yaml --scheduler {cluster.scheduler_address}")
    assert seen == list(range(81))
    assert stored_lengths().tolist() == list(range(1, 81))
    assert Path("line.h5").exists() and Path("other.h5").exists()


def test_one_netlist_is_spread_over_a_clusters_workers(crossslot, cluster):
    Path("horn.yaml").write_text(
        "sweep: {start: 9, stop: 11, points: 7}\nports: {in: air.m}\n"
        "blocks: {air: {type: radiator, apertures: {m: {section: WR-90}}}}\n"
        "far_field: {theta: [0, 30], phi: [0]}\n"
        "specifications: [{gain: in, below: 20}, {return_loss: in, above: 5, from: 10.1, to: 10.2}]"
    )
    cluster.wait_for_workers(2)
    with cluster.get_client() as client:
        before = client.run(lambda dask_worker: dask_worker.state.executed_count)
        crossslot(f"run horn.yaml -o spread.h5 --scheduler {cluster.scheduler_address}")
        after = client.run(lambda dask_worker: dask_worker.state.executed_count)
    first, second = (after[worker] - before[worker] for worker in after)
    assert first == second > 0
    spread, whole = read_result("spread.h5"), simulate(load_netlist("horn.yaml"))
    assert spread.frequency.tolist() == whole.frequency.tolist()
    assert np.all(abs(spread.s - whole.s)[:, 0, 0] < spread.error + whole.error)
    assert spread.far_field.gain == pytest.approx(whole.far_field.gain, rel=1e-2)
    assert spread.extremes.subjects == whole.extremes.subjects
    assert spread.extremes.value == pytest.approx(whole.extremes.value, abs=0.02)
    assert spread.pattern.points.tolist() == whole.frequency.tolist()
    assert spread.power.radiated == pytest.approx(whole.power.radiated, abs=1e-3)


def test_an_absent_scheduler_is_bad_input(monkeypatch):
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 0.2)
    with socket.socket() as unserved:
        unserved.bind((LOOPBACK, 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            study_lengths(scheduler=f"tcp://{LOOPBACK}:{unserved.getsockname()[1]}")


def test_a_worker_with_other_code_is_refused(cluster, monkeypatch, request):
    monkeypatch.setattr(parcels, "PACKAGE", Path.cwd())
    request.addfinalizer(parcels.fingerprint.cache_clear)
    parcels.fingerprint.cache_clear()
    monkeypatch.setattr(clusters, "__version__", "99")
    with pytest.raises(InputError, match=r"worker tcp.* has crossslot \d.*install this one, 99"):
        study_lengths(scheduler=cluster.scheduler_address)


def test_a_cluster_without_workers_says_so_and_gives_up(monkeypatch):
    monkeypatch.setattr(clusters, "WAIT_SECONDS", 1)
    stages = []
    with local_cluster(0) as empty, pytest.raises(InputError, match="dask worker tcp"):
        study_lengths(lambda stage, *_: stages.append(stage), scheduler=empty.scheduler_address)
    assert "no workers" in stages[-1]


SCHEDULER = f"""
import asyncio, sys
sys.modules["crossslot"] = None
from distributed import Scheduler
async def serve():
    async with Scheduler(host="{LOOPBACK}", port=0, dashboard_address="{LOOPBACK}:0") as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""


def test_a_scheduler_needs_no_crossslot_and_its_loss_is_named():
    def started(*arguments):
        process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True)
        stack.enter_context(process)
        stack.callback(process.kill)
        return process

    def kill_midway(stage, done, _total):
        if (stage, done) == ("points", 3):
            scheduler.kill()

    with ExitStack() as stack:
        scheduler = started("-c", SCHEDULER)
        address = scheduler.stdout.readline().strip()
        options = f"--no-nanny --no-dashboard --host {LOOPBACK} --dashboard-address {LOOPBACK}:0"
        started("-m", "dask", "worker", address, "--nthreads", "1", *options.split())
        with pytest.raises(InputError, match=f"connection to the cluster at {address} was lost"):
            study_lengths(kill_midway, scheduler=address)
    assert study_lengths(jobs=1).resumed >= 3

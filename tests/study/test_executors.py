"""The same results from any executor, and from a real Dask cluster on loopback."""

import multiprocessing
import socket
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import seirc
from seirc import progress
from seirc.model.loading import parse
from seirc.study import executors
from seirc.study.stochastic import StochasticRuns
from tests.support.sweeps import SIR

pytest.importorskip("numba")


def swept(executor=None):
    """Some of the members fail, since S would start below zero."""
    vary = {"beta": (0.1, 2), "I": (1, 1010)}
    measures = ["R0", "peak_time(I)", "total(infection)"]
    result = seirc.sweep(seirc.parse(SIR), vary, measures, method="lhs", samples=2000, executor=executor)
    assert result.failures
    return [result[name].tobytes() for name in result], result.ranking, result.failures


def stochastic(executor=None):
    runs = StochasticRuns(parse(SIR), np.linspace(0, 100, 5), ["I"], 3000, 5, "exact")
    return [batch.values.tobytes() for batch in runs.batches(executor)], runs.died_early


@pytest.fixture(scope="module")
def alone():
    return {work: work() for work in (swept, stochastic)}


@pytest.fixture(scope="module")
def dask_cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster


def test_threads_and_processes(alone):
    spawning = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, spawning)):
        with executor:
            assert {work: work(executor) for work in alone} == alone


@pytest.mark.parametrize(
    "words",
    [
        "sweep model.seir --vary beta=0.3..1 gamma=0.1..0.2 --measure R0 peak(I)",
        "simulate model.seir --stochastic --runs 300 --step 50",
        "simulate model.seir --stochastic --set I=0.5",
    ],
)
def test_a_command_gives_the_same_output_on_a_cluster(cli, dask_cluster, words):
    here = cli(*words.split(), model=SIR)
    assert here.status == ("0.5" in words)
    before = dask_cluster.scheduler.n_tasks
    assert cli(*words.split(), "--scheduler", dask_cluster.scheduler_address) == here
    assert dask_cluster.scheduler.n_tasks > before


@pytest.mark.parametrize("work", [swept, stochastic])
def test_a_worker_that_is_stopped_midway_changes_nothing(dask_cluster, alone, work, monkeypatch):
    monkeypatch.setattr("seirc.study.sweeps.sweeping._CHUNKS_AHEAD", 4)
    monkeypatch.setattr("seirc.study.stochastic._CHUNKS_AHEAD", 4)
    dask_cluster.wait_for_workers(2, timeout=120)
    stopped = []

    def stop_a_worker(step, done, total):
        if 0 < done < total and not stopped:
            nanny = next(iter(dask_cluster.workers.values()))
            stopped.append(nanny.worker_address)
            nanny.process.process._process.kill()  # without warning; its nanny starts another

    with executors.cluster(dask_cluster.scheduler_address) as executor, progress.listening(stop_a_worker):
        assert work(executor) == alone[work]
    assert stopped and stopped[0] not in dask_cluster.scheduler.workers


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{}", "nonsense://127.0.0.1:{}"])
def test_an_address_without_a_scheduler(cli, monkeypatch, form):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:  # bound, so that the port is no one else's, and not listening
        ours.bind(("127.0.0.1", 0))
        address = form.format(ours.getsockname()[1])
        outcome = cli("simulate", "model.seir", "--stochastic", "--scheduler", address, model=SIR)
    assert (outcome.status, outcome.out) == (1, "")
    assert f"cannot reach a Dask scheduler at `{address}`" in outcome.err


def test_an_executor_that_breaks_is_reported():
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.raises(seirc.SeircError, match="the workers could not finish a chunk"):
        swept(executor)

"""Chunks of work on one model: in this process, through any executor, or on a Dask cluster."""

import logging
import pickle
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from seirc import extras, progress
from seirc.diagnostics import SeircError, error
from seirc.model.ir import Model
from seirc.version import __version__

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

CONNECT_SECONDS = 10
WORKER_SECONDS = 300  # a cluster that grows on demand may have none at first

# The fast module already uses every core, and catching warnings is not safe across threads.
_one_at_a_time = threading.Lock()


def run_chunks(
    work: Callable[[Model, Task], Outcome],
    model: Model,
    tasks: Iterable[Task],
    executor: Executor | None,
    ahead: int,
) -> Iterator[Outcome]:
    """The outcomes in the order of the tasks. No more than `ahead` are under way or waiting at once."""
    if executor is None:
        yield from (work(model, task) for task in tasks)
        return
    packed = pickle.dumps(replace(model, warnings=()))  # a copy, without what has been cached on it
    pending: deque[Future[Outcome]] = deque()
    try:
        for task in tasks:
            with _from_workers():
                pending.append(executor.submit(_work_elsewhere, __version__, work, packed, task))
            if len(pending) >= ahead:
                yield _outcome(pending.popleft())
        while pending:
            yield _outcome(pending.popleft())
    finally:
        for future in pending:
            future.cancel()


def _work_elsewhere(
    version: str, work: Callable[[Model, Task], Outcome], packed: bytes, task: Task
) -> Outcome:
    if version != __version__:
        raise error("E464", f"a worker has seirc {__version__}, and this is {version}")
    with _one_at_a_time:
        return work(_unpacked(packed), task)


@lru_cache(maxsize=4)
def _unpacked(packed: bytes) -> Model:
    """The same object for every chunk, so that a worker compiles the model once."""
    model: Model = pickle.loads(packed)
    return model


def _outcome(future: Future[Outcome]) -> Outcome:
    with _from_workers():
        return future.result()


@contextmanager
def _from_workers() -> Iterator[None]:
    try:
        yield
    except SeircError:
        raise
    except Exception as problem:
        message = f"the workers could not finish a chunk: {type(problem).__name__}: {problem}"
        raise error(
            "E464", message, hint="each needs this version of seirc, with the same extras"
        ) from problem


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """An executor on the Dask scheduler at `address`, or None where there is no address."""
    if address is None:
        yield None
        return
    if not address.strip():  # Dask would start a cluster of its own
        raise error("E464", "--scheduler needs an address, such as tcp://HOST:8786")
    distributed = extras.require("distributed", "--scheduler")
    logging.getLogger("distributed.client").setLevel(logging.ERROR)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as problem:
        hint = "`dask scheduler` prints its address, such as tcp://HOST:8786"
        raise error("E464", f"cannot reach a Dask scheduler at `{address}`: {problem}", hint=hint) from None
    with client:
        try:
            progress.announce("waiting for a worker")
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            message = f"no worker joined the scheduler at `{address}` in {WORKER_SECONDS} seconds"
            raise error("E464", message, hint=f"start one with `dask worker {address}`") from None
        yield client.get_executor(pure=False)

"""Spreading a job over processes or a Dask cluster. Few tasks are out at once, so memory stays flat."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import vedette
from vedette import kinds
from vedette.errors import InputError
from vedette.evaluation.cells import Job, Tasks
from vedette.evaluation.records import Cell
from vedette.games.checks import whole

T = TypeVar("T")

_CONNECT_SECONDS = 10
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
_job: Job
"""In a local worker, the job that it was started for."""


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a task that took its worker down with it."""

    cause: str = "the worker process died, perhaps for lack of memory"


def on_processes(
    work: Callable[[Job, T], Cell], job: Job, items: Iterable[T], count: int
) -> Iterator[tuple[T, Cell | Lost]]:
    """Results in the order that they finish."""
    from joblib.externals.loky import ProcessPoolExecutor

    # A pool for each worker: when one dies, the others carry on and it is plain which task killed it.
    pools: list[Any] = []
    running: dict[Future[Cell], tuple[T, Any]] = {}

    def submit(item: T, pool: Any) -> None:
        if pool is None:
            pool = ProcessPoolExecutor(1, initializer=_start, initargs=(job, os.getpid()), env=_ONE_THREAD)
            pools.append(pool)
        running[pool.submit(_call, work, item)] = item, pool

    waiting = iter(items)
    try:
        for item in islice(waiting, count):
            submit(item, None)
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                item, pool = running.pop(future)
                died = isinstance(future.exception(), BrokenExecutor)
                if died:
                    pools.remove(pool)
                    pool.shutdown()
                for following in islice(waiting, 1):
                    submit(following, None if died else pool)
                yield item, Lost() if died else future.result()
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=bool(running))


def _start(job: Job, parent: int) -> None:
    global _job
    _job = job
    _follow(parent)


def _follow(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow() -> None:
        # A parent that is killed outright cannot stop its workers.
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=follow, daemon=True).start()


def _call(work: Callable[[Job, T], Cell], item: T) -> Cell:
    return work(_job, item)


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "needs Dask; install it with: pip install 'dask[distributed]'", "scheduler"
        ) from None
    if not address.strip():
        raise InputError("should be an address, such as tcp://127.0.0.1:8786", "scheduler")
    # Dask logs a page of tracebacks when its scheduler goes, and our own error says all there is to say.
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    with ExitStack() as stack:
        for logger in loggers:
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}", "scheduler") from None
        yield client


def on_cluster(
    work: Callable[[Job, T], Cell], job: Job, items: Iterable[T], client: Any, tasks: Tasks
) -> Iterator[tuple[T, Cell | Lost]]:
    """Results in the order that they finish. The scheduler hands a lost worker's tasks to the others."""
    from distributed import KilledWorker, as_completed

    waiting, finished = iter(items), as_completed(loop=client.loop)
    running: dict[Any, T] = {}
    try:
        while not client.nthreads():
            tasks("Waiting for a worker to join the cluster")
            time.sleep(0.5)
        # The result of a task can be made again after a loss, which scattered data cannot.
        shared = client.submit(_arrive, job, vedette.__version__, pure=False)
        if (error := shared.exception()) is not None:
            advice = f"the scheduler and every worker need vedette {vedette.__version__}"
            raise InputError(f"{advice}: {error}", "scheduler")
        while True:
            for item in islice(waiting, max(0, 2 * sum(client.nthreads().values()) + 2 - len(running))):
                future = client.submit(work, shared, item, pure=False)
                running[future] = item
                finished.add(future)
            if not running:
                return
            for future in finished.next_batch():
                try:
                    result = future.result()
                except KilledWorker:
                    result = Lost()
                yield running.pop(future), result
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        advice = "finished cells are kept, and the same command resumes"
        raise InputError(f"the connection was lost; {advice}", "scheduler") from None


def _arrive(job: Job, version: str) -> Job:
    if version != vedette.__version__:
        raise InputError(f"a worker has {vedette.__version__}")
    return job


@dataclass(frozen=True)
class Pool:
    """Workers for a few tasks at a time, all of which must finish. Without any, tasks run in this process."""

    size: int = 1
    submit: Callable[..., Any] | None = None

    def map(self, work: Callable[..., T], tasks: Sequence[Sequence[Any]]) -> list[T]:
        """The results, in order, of `work` on each task's arguments."""
        if self.submit is None:
            return [work(*task) for task in tasks]
        futures = [self.submit(_with_kinds, kinds.added(), vedette.__version__, work, task) for task in tasks]
        try:
            return [future.result() for future in futures]
        except (BrokenExecutor, CancelledError, ConnectionError):
            raise InputError("a worker or its connection was lost; go on with --resume") from None


def _with_kinds(added: list[kinds.Kind], version: str, work: Callable[..., T], task: Sequence[Any]) -> T:
    if version != vedette.__version__:
        raise InputError(f"a worker has vedette {vedette.__version__}, and needs {version}", "scheduler")
    kinds.restore(added)
    return work(*task)


@contextmanager
def open_pool(jobs: int, scheduler: str | None) -> Iterator[Pool]:
    whole(jobs, "jobs", 1)
    if scheduler is not None:
        with connect(scheduler) as client:
            yield Pool(max(2, sum(client.nthreads().values())), partial(client.submit, pure=False))
    elif jobs == 1:
        yield Pool()
    else:
        from joblib.externals.loky import ProcessPoolExecutor

        processes = ProcessPoolExecutor(jobs, initializer=_follow, initargs=(os.getpid(),), env=_ONE_THREAD)
        try:
            with warnings.catch_warnings():
                # loky takes an import of torch for a memory leak, and harmlessly replaces the worker.
                warnings.filterwarnings("ignore", "A worker stopped while some jobs")
                yield Pool(jobs, processes.submit)
        finally:
            processes.shutdown(kill_workers=True)

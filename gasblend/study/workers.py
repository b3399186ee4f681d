"""Running tasks here, in processes of this machine, or on a Dask cluster."""

import multiprocessing
import multiprocessing.util
import os
import queue
import signal
import threading
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

from gasblend._version import __version__
from gasblend.case.findings import UsageError

CONNECT_SECONDS = 10
_ONE_AT_A_TIME = threading.Lock()
"""Pyomo and Ipopt's linear solver are not safe in threads, which a Dask worker may have."""


class Task(NamedTuple):
    key: Hashable
    function: Callable[..., Any]
    arguments: tuple[Any, ...]


class Lost:
    """The outcome of a task that ended every process which tried it."""

    message = "The process that solved this died, again and again; it may have run out of memory."


class Workers:
    """Runs each task in this process. The others keep the same interface."""

    is_remote = False

    def __init__(self) -> None:
        self._waiting: list[Task] = []

    def has_room(self) -> bool:
        return not self._waiting

    def submit(self, task: Task) -> None:
        self._waiting.append(task)

    def next_done(self, waiting: Callable[[str], None]) -> tuple[Any, Any]:
        """The key and the outcome of a task. ``waiting`` is called now and then until then."""
        key, function, arguments = self._waiting.pop()
        return key, function(*arguments)

    def close(self) -> None:
        pass


class Processes(Workers):
    """Each process has a pool of its own, so that a crash costs only the task that it ran."""

    is_remote = True

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        # Forking is unsafe once the numerical libraries have started their threads.
        self._context = multiprocessing.get_context("spawn")
        self._lifeline, self._hold = self._context.Pipe(duplex=False)
        self._idle: list[ProcessPoolExecutor] = []
        self._greetings: dict[ProcessPoolExecutor, Future[int]] = {}
        self._running: dict[Future[Any], tuple[Task, ProcessPoolExecutor, int]] = {}
        self._has_started = False

    def has_room(self) -> bool:
        return len(self._running) < self._jobs

    def submit(self, task: Task, tries: int = 0) -> None:
        pool = self._idle.pop() if self._idle else self._start()
        try:
            future = pool.submit(task.function, *task.arguments)
        except BrokenProcessPool as problem:
            future = Future()
            future.set_exception(problem)
        self._running[future] = task, pool, tries + 1

    def next_done(self, waiting: Callable[[str], None]) -> tuple[Any, Any]:
        while True:
            done = wait(self._running, 0.5, FIRST_COMPLETED).done
            if not done:
                waiting("")
                continue
            future = done.pop()
            task, pool, tries = self._running.pop(future)
            self._has_started |= self._greetings[pool].exception() is None
            if not isinstance(future.exception(), BrokenProcessPool):
                self._idle.append(pool)
                return task.key, future.result()
            pool.shutdown()
            if tries < 3:
                self.submit(task, tries)
            elif self._has_started:
                return task.key, Lost()
            else:
                raise UsageError(
                    "The worker processes do not start. In a script, call gasblend under "
                    "`if __name__ == '__main__':`, since each worker imports the script."
                )

    def close(self) -> None:
        if self._running:
            self._hold.close()
        for pool in self._greetings:
            pool.shutdown(cancel_futures=True)
        self._hold.close()
        self._lifeline.close()

    def _start(self) -> ProcessPoolExecutor:
        pool = ProcessPoolExecutor(1, self._context, _serve_while_held, (self._lifeline,))
        with _deaf_children():
            self._greetings[pool] = pool.submit(os.getpid)
        return pool


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Ctrl-C is the parent's to handle, also while a worker is still importing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve_while_held(lifeline: Any) -> None:
    """End this worker as soon as its parent lets go of the pipe, or is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        # Pyomo holds a semaphore, which Python would report as leaked.
        getattr(multiprocessing.util, "_run_finalizers", lambda priority: None)(0)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class Cluster(Workers):
    """Dask itself runs a lost worker's tasks again elsewhere."""

    is_remote = True

    def __init__(self, scheduler: Any) -> None:
        try:
            import distributed
        except ImportError:
            raise UsageError("A scheduler needs Dask: pip install 'gasblend[dask]'") from None
        self._dask: Any = distributed
        self._is_ours = not isinstance(scheduler, distributed.Client)
        self._client = scheduler
        self._running: dict[Any, Task] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        if self._is_ours:
            try:
                options = {"timeout": CONNECT_SECONDS, "set_as_default": False}
                self._client = self._dask.Client(scheduler, **options)
            except (OSError, TypeError, ValueError) as problem:
                raise UsageError(f"Cannot reach a Dask scheduler: {problem}") from None
        self._threads = sum(self._client.nthreads().values())

    def has_room(self) -> bool:
        return len(self._running) < max(2 * self._threads, 4)

    def submit(self, task: Task) -> None:
        # As one partial, so that Dask does not search the arguments for keys and tasks.
        call = partial(_run_alone, __version__, task.function, task.arguments)
        future = self._client.submit(call, pure=False)
        self._running[future] = task
        future.add_done_callback(self._done.put)

    def next_done(self, waiting: Callable[[str], None]) -> tuple[Any, Any]:
        try:
            while (future := self._wait()) is None:
                self._threads = sum(self._client.nthreads().values())
                waiting("" if self._threads else "the cluster has no workers")
            key = self._running.pop(future).key
            try:
                return key, future.result()
            except self._dask.KilledWorker:
                return key, Lost()
        except ImportError as problem:
            raise UsageError(f"Every Dask worker needs gasblend installed: {problem}") from None
        except (OSError, CancelledError) as problem:
            raise UsageError(f"The Dask scheduler has gone: {problem}") from None

    def close(self) -> None:
        for future in self._running:
            future.release()
        if self._is_ours:
            self._client.close()

    def _wait(self) -> Any:
        try:
            return self._done.get(timeout=1)
        except queue.Empty:
            return None


def _run_alone(version: str, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    if version != __version__:
        raise UsageError(f"A Dask worker has gasblend {__version__}, but this is {version}.")
    with _ONE_AT_A_TIME:
        return function(*arguments)


def open_workers(jobs: int = 1, scheduler: Any = None) -> closing[Workers]:
    """``scheduler`` is an address, a cluster or a client of Dask."""
    if not isinstance(jobs, int) or jobs < 1:
        raise UsageError(f"jobs must be a whole number of at least 1, not {jobs!r}.")
    if scheduler is None:
        return closing(Processes(jobs) if jobs > 1 else Workers())
    if isinstance(scheduler, str) and not scheduler.strip():
        raise UsageError("The scheduler's address is empty.")
    if jobs > 1:
        raise UsageError("Give either a number of jobs or a scheduler, which has its own workers.")
    return closing(Cluster(scheduler))

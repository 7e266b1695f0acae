"""Run tasks here, in other processes or on a cluster, and bring back all that they say."""

import logging
import os
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import islice
from queue import SimpleQueue
from typing import Any, NamedTuple

import click

from .._core.extras import require
from .._version import __version__

Advance = Callable[[float], None]
Task = Callable[[Advance], Any]

_CONNECT_SECONDS = 5
_QUEUED_PER_THREAD = 4  # no more, as each task holds a copy of the model
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_DIED = "its worker died each time that it was tried, perhaps for lack of memory."
_REWORD: ContextVar[Callable[[Any], str | None]] = ContextVar("reword", default=str)


class Outcome(NamedTuple):
    """What came of a task: its result or its error, and its warnings."""

    result: Any = None
    error: str | None = None
    warnings: Sequence[str] = ()


class _WarningRecorder:
    """Keeps warnings by thread: `catch_warnings` alone mixes up a Dask worker's tasks."""

    def __init__(self) -> None:
        self._lock, self._undo = threading.Lock(), ExitStack()
        self._by_thread: dict[int, dict[str, None]] = {}

    def _record(self, message: Warning | str, *_: Any, **__: Any) -> None:
        text = _REWORD.get()(message)
        if text is None:
            return
        with self._lock:  # a thread that a task started is taken for any task's
            of_any_task = next(iter(self._by_thread.values()), {})
            messages = self._by_thread.get(threading.get_ident(), of_any_task)
            messages[text] = None  # a dict, as an ordered set

    @contextmanager
    def capture(self) -> Iterator[dict[str, None]]:
        with self._lock:
            if not self._by_thread:
                self._undo.enter_context(warnings.catch_warnings())
                warnings.simplefilter("always", UserWarning)
                warnings.showwarning = self._record
            messages = self._by_thread[threading.get_ident()] = {}
        try:
            yield messages
        finally:
            with self._lock:
                del self._by_thread[threading.get_ident()]
                if not self._by_thread:
                    self._undo.close()


_RECORDER = _WarningRecorder()


@contextmanager
def rewording(reword: Callable[[Any], str | None]) -> Iterator[None]:
    """Change a task's warnings; None drops one. Unlike a filter, it leaves other threads alone."""
    token = _REWORD.set(reword)
    try:
        yield
    finally:
        _REWORD.reset(token)


def attempt(task: Task, advance: Advance = lambda amount: None) -> Outcome:
    """Run a task here, and catch its warnings and any error."""
    with _RECORDER.capture() as messages:
        try:
            return Outcome(task(advance), None, list(messages))
        except (ValueError, OSError, ImportError) as error:
            cause = str(error)
        except MemoryError:
            cause = "Out of memory. Use fewer or shorter epochs, or fewer workers."
        except Exception as error:  # Not even a fault of ours should cost the other files.
            cause = f"{type(error).__name__}: {error}"
        return Outcome(None, cause, list(messages))


def _end_with(parent: int) -> None:
    """A command that is killed cannot stop its workers, so they watch it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def in_processes(tasks: Sequence[Task], n_workers: int) -> Generator[Outcome, None, None]:
    """Yield the tasks' outcomes in order. A task whose process dies is tried once more.

    Each process is a pool of its own, since a death breaks all the tasks of a pool.
    """
    from joblib.externals.loky import ProcessPoolExecutor

    start = partial(
        ProcessPoolExecutor, 1, initializer=_end_with, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    idle: SimpleQueue[int] = SimpleQueue()
    pools = [start() for _ in range(n_workers)]
    for number in range(n_workers):
        idle.put(number)

    def run(task: Task) -> Outcome:
        number = idle.get()
        try:
            for _ in range(2):
                try:
                    return pools[number].submit(attempt, task).result()
                except BrokenExecutor:
                    pools[number] = start()
            return Outcome(error=_DIED)
        finally:
            idle.put(number)

    threads, is_done = ThreadPoolExecutor(n_workers), False
    try:
        yield from threads.map(run, tasks)
        is_done = True
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for pool in pools:
            pool.shutdown(kill_workers=not is_done)


def _attempt_as(version: str, task: Task) -> Outcome:
    """`attempt`, on a worker that must have this version of the library."""
    if version != __version__:
        return Outcome(error=f"its worker has sklearn-tfeeg {__version__}. Install {version}.")
    return attempt(task)


def on_cluster(tasks: Sequence[Task], address: str) -> Generator[Outcome, None, None]:
    """Yield the tasks' outcomes in order. The scheduler gives a lost worker's tasks to another."""
    distributed = require("distributed", "dask", "--scheduler")
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(
            f"No Dask scheduler answers at {address!r} ({error}). Check the address that "
            "'dask scheduler' printed, or leave out --scheduler."
        ) from error
    with ExitStack() as stack:
        log = logging.getLogger("distributed.client")  # it would add tracebacks to our one line
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL)
        stack.enter_context(client)
        if not client.nthreads():
            click.echo(f"Waiting for a worker. Start one with: dask worker {address}", err=True)
        submitted = (client.submit(_attempt_as, __version__, task, pure=False) for task in tasks)
        queued: deque[Any] = deque()
        for _ in tasks:
            try:
                n_threads = max(sum(client.nthreads().values()), 1)
                room = _QUEUED_PER_THREAD * n_threads - len(queued)
                with warnings.catch_warnings():  # of the model's size, which users cannot mend
                    warnings.filterwarnings("ignore", "Sending large graph")
                    queued.extend(islice(submitted, max(room, 0)))
                outcome = queued.popleft().result()
            except distributed.KilledWorker:
                outcome = Outcome(error=_DIED)
            except (CancelledError, OSError, RuntimeError) as error:
                raise OSError(
                    f"Lost the cluster at {address} ({type(error).__name__}). Check its scheduler, "
                    "and run again with --skip-finished."
                ) from error
            yield outcome

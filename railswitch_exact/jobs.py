"""Independent tasks on any executor, with progress and a file to resume from."""

from __future__ import annotations

import hashlib
import json
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent import futures
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar, cast

from . import limits, storage
from .display import Progress
from .errors import ComputationError, InputError, located
from .kinds import Json, PathLike
from .reading.decoding import check_format, read_text

Result = TypeVar("Result")
Tasks = Mapping[str, tuple[object, ...]]
FORMAT = 1
_SAVE_SECONDS = 2.0
_IN_FLIGHT = 512


class Runner:
    """Runs tasks whose results are JSON, and remembers each result under its task's name.

    `job` describes the whole run. A checkpoint of any other job is refused and left untouched.
    """

    def __init__(
        self,
        job: Mapping[str, Json],
        executor: futures.Executor | None,
        checkpoint: PathLike | None,
        progress: Progress,
    ) -> None:
        self.job = json.loads(json.dumps(job))
        self.executor, self.checkpoint, self.progress = executor, checkpoint, progress
        self.results: dict[str, Json] = {}
        if checkpoint is not None and os.path.lexists(checkpoint):
            with located(checkpoint):
                self.results = self._read(read_text(checkpoint))
        self._save()  # A path that cannot be written should fail now, not an hour in.

    def _read(self, text: str) -> dict[str, Json]:
        try:
            saved = json.loads(text)
            check_format(saved, FORMAT)
            job, results, digest = saved["job"], dict(saved["results"]), saved["digest"]
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise InputError("this is not a checkpoint file") from None
        if job != self.job:
            raise InputError(f"this is the checkpoint of another job: {json.dumps(job)[:300]}")
        if digest != _digest(results):
            raise InputError("its results were changed after they were saved; delete it to restart")
        return results

    def _save(self) -> None:
        if self.checkpoint is not None:
            saved = {"format": FORMAT, "job": self.job, "results": self.results}
            saved["digest"] = _digest(self.results)
            storage.write(self.checkpoint, json.dumps(saved), overwrite=True)
        self._saved_at = time.monotonic()

    def map(self, function: Callable[..., Result], tasks: Tasks) -> list[Result]:
        """function(*arguments) for each task, in order. As in JSON, tuples come back as lists."""
        todo = {name: arguments for name, arguments in tasks.items() if name not in self.results}
        done = len(tasks) - len(todo)
        self.progress(done, len(tasks))
        try:
            for name, result in self._completed(function, todo):
                self.results[name] = json.loads(json.dumps(result))
                done += 1
                self.progress(done, len(tasks))
                if time.monotonic() - self._saved_at > _SAVE_SECONDS:
                    self._save()
        finally:
            self._save()
        return [cast(Result, self.results[name]) for name in tasks]

    def _completed(
        self, function: Callable[..., Result], todo: Tasks
    ) -> Iterator[tuple[str, Result]]:
        if self.executor is None:
            yield from ((name, function(*arguments)) for name, arguments in todo.items())
            return
        waiting = iter(todo.items())
        running: dict[futures.Future[Result], str] = {}
        try:
            while True:
                for name, arguments in islice(waiting, _IN_FLIGHT - len(running)):
                    running[self.executor.submit(function, *arguments)] = name
                if not running:
                    return
                finished, _ = futures.wait(running, return_when=futures.FIRST_COMPLETED)
                # Results first, so that a failure loses none of them.
                for future in sorted(finished, key=lambda f: f.cancelled() or bool(f.exception())):
                    yield running.pop(future), future.result()
        except (InputError, ComputationError):
            raise
        except Exception as error:
            kept = f"; finished work is in {self.checkpoint}" if self.checkpoint else ""
            raise ComputationError(f"a worker failed ({error!r:.200}){kept}") from error
        finally:
            for future in running:
                future.cancel()


def _digest(results: Mapping[str, Json]) -> str:
    return hashlib.sha256(json.dumps(results, sort_keys=True).encode()).hexdigest()


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def workers(
    jobs: int, executor: futures.Executor | None, *, fork: bool = False
) -> Iterator[futures.Executor | None]:
    """The caller's executor, a pool of `jobs` processes, or None for this process alone.

    A fork saves each worker its imports, but would copy the locks of any running thread. So only a
    caller that knows there is none, as the command line does, may ask for it.
    """
    jobs = limits.whole("jobs", jobs, 1, limits.JOBS)
    if executor is not None or jobs == 1:
        yield executor
        return
    if sys.platform == "win32":
        jobs = min(jobs, 61)  # Windows cannot wait on more processes.
    method = "fork" if fork and sys.platform == "linux" else "spawn"
    pool = futures.ProcessPoolExecutor(jobs, multiprocessing.get_context(method), _start_worker)
    try:
        pool.submit(int)  # Forks now, before the caller starts a thread.
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)

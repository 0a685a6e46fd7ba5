"""Shows the progress of a long call, and stops it on Ctrl-C.

The call runs on a thread of its own while the caller waits. Python runs signal handlers on the main thread
alone, so KeyboardInterrupt is never raised inside a callback, where ctypes would swallow it.
"""

import ctypes
import math
import shutil
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass

from ._binding import Handle, lib
from .errors import ArgumentError

_INTERVAL = 0.1  # seconds
_RUN_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_void_p, ctypes.c_void_p)
_SEARCH_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_double)


@dataclass(frozen=True)
class Progress:
    """How far a run has come."""

    done: int  #: steps over all chains, with warm-up
    total: int
    seconds: float
    seconds_left: float  #: NaN while there is no estimate
    is_warming_up: bool


Observer = Callable[[Progress], object]


class _Bar:
    """One line on standard error, which is wiped at the end. A short run shows none."""

    def __init__(self, delay: float) -> None:
        self._delay, self._width = delay, 0

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < self._delay:
            return
        share = min(progress.done / max(progress.total, 1), 1)
        line = f"{'warming up' if progress.is_warming_up else 'sampling':10} "
        line += f"[{'#' * int(24 * share):.<24}] {share:4.0%}  {progress.seconds:.0f} s"
        if math.isfinite(progress.seconds_left):
            line += f", about {progress.seconds_left:.0f} s left"
        line = line[: shutil.get_terminal_size().columns - 1]
        print(f"\r{line:{max(self._width, 1)}}", end="", file=sys.stderr, flush=True)
        self._width = max(self._width, len(line))

    def wipe(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)


def _choose_observer(progress: bool | Observer | None) -> Observer | None:
    if progress is None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        return _Bar(delay=0.3) if is_watched else None
    if isinstance(progress, bool):
        return _Bar(delay=0) if progress else None
    if not callable(progress):
        raise ArgumentError(f"`progress` must be True, False, None or a function, not {progress!r}")
    return progress


class Job:
    """One call that can be stopped. After Ctrl-C, `result` holds what it had made."""

    def __init__(self) -> None:
        self.result: Handle | None = None
        self._failure: BaseException | None = None
        self._latest: Progress | None = None
        self._is_stopped = False
        self._finished = threading.Event()
        self._callback: object = None

    def _work(self, call: Callable[[], Handle]) -> None:
        try:
            self.result = call()
        except BaseException as failure:
            self._failure = failure
        finally:
            self._callback = None
            self._finished.set()

    def _run(self, call: Callable[[], Handle], observer: Observer | None) -> Handle:
        worker = threading.Thread(target=self._work, args=(call,), name="pmjit")
        try:
            worker.start()
            is_finished = False
            while not is_finished:
                is_finished = self._finished.wait(_INTERVAL)
                if observer and self._latest and observer(self._latest) is False:
                    self._is_stopped = True
        finally:
            self._is_stopped = True
            if worker.ident is not None:
                worker.join()
            if isinstance(observer, _Bar):
                observer.wipe()
        if self.result is None:
            assert self._failure is not None
            raise self._failure
        return self.result

    def _note(self, _: int | None, progress: int) -> bool:
        self._latest = Progress(
            lib.progress_done(progress),
            lib.progress_total(progress),
            lib.progress_seconds(progress),
            lib.progress_seconds_left(progress),
            lib.progress_is_warming_up(progress),
        )
        return not self._is_stopped

    def sample(
        self, sampler: Handle, density: Handle, run: Handle, progress: bool | Observer | None
    ) -> Handle:
        observer = _choose_observer(progress)
        self._callback = _RUN_CALLBACK(self._note)
        lib.run_set_progress(run, self._callback, None, _INTERVAL)
        return self._run(lambda: lib.sample(sampler, density, run), observer)

    def optimize(self, density: Handle, optimizer: Handle) -> Handle:
        self._callback = _SEARCH_CALLBACK(lambda *_: not self._is_stopped)
        lib.optimizer_set_progress(optimizer, self._callback, None)
        return self._run(lambda: lib.optimize(density, optimizer), None)

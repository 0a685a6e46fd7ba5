"""The package as a guest: threads, signals, progress and the lives of handles."""

import contextlib
import gc
import io
import os
import signal
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from unittest import mock

import numpy as np
from numpy.testing import assert_array_equal

import pmjit
from pmjit._binding import lib

from .support import Case

TEXT = "x ~ Normal(0, 1)"
MODEL = pmjit.Model(TEXT)
ENDLESS: dict[str, Any] = {"chains": 1, "draws": 10**6, "thin": 1000}


class Process(Case):
    def test_ctrl_c_stops_the_run_and_keeps_its_draws(self) -> None:
        def interrupt(progress: pmjit.Progress) -> None:
            if progress.done > 5000:
                os.kill(os.getpid(), signal.SIGINT)

        self.addCleanup(
            signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler)
        )
        threads = threading.active_count()
        with self.assertRaises(pmjit.Interrupted) as caught:
            MODEL.sample(**ENDLESS, progress=interrupt)
        self.assertEqual(caught.exception.fit.outcome, "stopped")
        self.assertGreater(caught.exception.fit["x"].size, 0)
        self.assertEqual(threading.active_count(), threads)

    def test_python_runs_during_sampling_and_may_stop_it(self) -> None:
        warnings.simplefilter("ignore")
        self.assertEqual(MODEL.sample(**ENDLESS, progress=lambda _: False).outcome, "stopped")
        self.assertRaises(ZeroDivisionError, MODEL.sample, **ENDLESS, progress=lambda _: 1 / 0)

    def test_the_bar_shows_only_if_it_is_wanted(self) -> None:
        for progress, pattern in ((True, r"\[#+\] 100%"), (None, "^$"), (False, "^$")):
            with contextlib.redirect_stderr(io.StringIO()) as shown:
                MODEL.sample(seed=1, progress=progress)
            self.assertRegex(shown.getvalue(), pattern)

    def test_threads_share_a_model(self) -> None:
        def work(x: int) -> tuple[set[float], Any]:
            return {MODEL.gradient([x])[0] for _ in range(300)}, MODEL.sample(seed=1, threads=x + 1)["x"]

        with ThreadPoolExecutor(3) as pool:
            results = list(pool.map(work, range(3)))
        for x, (gradients, draws) in enumerate(results):
            self.assertEqual(gradients, {-x})
            assert_array_equal(draws, results[0][1])

    def test_handles_are_freed_in_order_and_arrays_outlive_them(self) -> None:
        freed: list[str] = []

        def spy(kind: str) -> Any:
            function = getattr(lib, f"{kind}_free")
            free = function._call

            def note_and_free(address: int) -> None:
                freed.append(kind)
                free(address)

            return mock.patch.object(function, "_call", note_and_free)

        with spy("model"), spy("workspace"), spy("density"), spy("draws"):
            model: Any = pmjit.Model(TEXT)
            model.logdensity([0])
            model.cycle = [model.sample(seed=1), model.optimize(seed=1)]
        x = model.cycle[0]["x"]
        del model
        gc.collect()
        gc.collect()
        self.assertEqual(sorted(freed), ["density", "density", "draws", "model", "workspace"])
        self.assertEqual([kind for kind in freed if kind != "draws"][-1], "model")
        assert_array_equal(x, MODEL.sample(seed=1)["x"])
        self.assertTrue(x.flags.owndata and np.isfinite(x).all())

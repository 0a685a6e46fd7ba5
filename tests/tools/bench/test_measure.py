"""The check of gradients, the order of turns, and what becomes of an engine that fails."""

import unittest
from pathlib import Path
from typing import Any
from unittest.mock import Mock

from tests.tools.bench import fakes
from tools.bench import agreement
from tools.bench.cases import TOLERANCE, example_cases
from tools.bench.engine import CannotRun, Setup
from tools.bench.measure import Effort, Result, measure, take_turns
from tools.bench.worker import Worker

SETUP = Setup(Path("build"))


class Agreement(unittest.TestCase):
    ours = agreement.probe(fakes.Ours(SETUP))

    def test_other_coordinates_and_constants_agree(self) -> None:
        points, difference = agreement.check(fakes.Theirs(SETUP), self.ours, TOLERANCE)
        self.assertLess(difference, 1e-11)
        for (x, logit), theirs in zip(self.ours.points, points, strict=True):
            self.assertAlmostEqual(theirs[0], -logit / 2)
            self.assertEqual(theirs[1], x)

    def test_each_kind_of_fault_is_named(self) -> None:
        faults = {
            fakes.SlightlyWrong: "gradient for p",  # though the gradient for x is 10¹¹ times the fault
            fakes.WrongDensity: "log density",
            fakes.NotANumber: "by nan",
            fakes.Wider: "dimension is 3",
        }
        for peer, message in faults.items():
            with self.subTest(peer), self.assertRaisesRegex(CannotRun, message):
                agreement.check(peer(SETUP), self.ours, TOLERANCE)


def run(*classes: str, runs: int = 0) -> dict[str, Result]:
    engines = {name: f"{fakes.__name__}.{name}" for name in classes}
    return measure(example_cases()[0], engines, SETUP, Effort(starts=1, rounds=3, runs=runs))


class Measuring(unittest.TestCase):
    def test_rounds_interleave_and_rotate(self) -> None:
        order: list[str] = []
        contenders: list[Any] = [Mock(attempt=lambda _, name=name: order.append(name)) for name in "abc"]
        take_turns(contenders, 3, print)
        self.assertEqual("".join(order), "abcbcacab")

    def test_a_failure_spoils_only_its_own_figures(self) -> None:
        results = run("Ours", "Crashes", "SlightlyWrong", "Refuses", "Theirs")
        for name, start, gradient in (("Ours", 0.1, 1e-3), ("Theirs", 20.4, 4e-3)):
            samples = {key: [round(x, 9) for x in row] for key, row in results[name].samples.items()}
            self.assertEqual(samples, {"start": [start], "gradient": [gradient] * 3})
        for name, reason in (("Crashes", "status 3"), ("SlightlyWrong", "differs"), ("Refuses", "no such")):
            self.assertIn(reason, str(results[name].failure))
            self.assertEqual(results[name].samples, {})

    def test_whole_runs_count_the_build_and_leave_out_the_hopeless(self) -> None:
        results = run("Ours", "Theirs", "Slow", runs=2)
        self.assertEqual(results["Ours"].samples["run"], [6, 7])
        self.assertEqual(results["Theirs"].samples["run"], [41, 42])
        self.assertEqual(results["Theirs"].samples["effective draw"], [0.2, 0.1])
        self.assertIn("would take it 1000 s", str(results["Slow"].unfinished))
        self.assertEqual(set(results["Slow"].samples), {"start", "gradient"})

    def test_a_call_that_outlasts_its_limit_is_ended(self) -> None:
        worker = Worker(f"{fakes.__name__}.Hangs", SETUP)
        with self.assertRaisesRegex(CannotRun, "had not finished"):
            worker.call("sample", (None, 1), 0.01)
        worker.close()

    def test_no_peer_is_timed_unchecked(self) -> None:
        results = run("Absent", "Theirs")
        self.assertIn("AttributeError", str(results["Absent"].failure))
        self.assertEqual(results["Theirs"], Result("1.0", "there is nothing to check it by"))

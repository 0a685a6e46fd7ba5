"""The figures in the tables."""

import unittest

from tools.bench.measure import Result
from tools.bench.report import duration, notes, table


def timed(*seconds: float) -> Result:
    return Result("1.0", samples={"gradient": list(seconds)})


class Report(unittest.TestCase):
    def test_durations(self) -> None:
        texts = {12.34: "12.3 s", 0.9996e-3: "1.00 ms", 99.96e-6: "100 µs", 4.5e-8: "45.0 ns"}
        self.assertEqual({seconds: duration(seconds) for seconds in texts}, texts)

    def test_ratios_pair_the_rounds_and_summaries_own_up_to_gaps(self) -> None:
        results = {
            "a": {"us": timed(1, 2, 4), "them": timed(3, 2, 8)},
            "b": {"us": timed(1), "them": timed(8)},
            "c": {"us": timed(1), "them": Result(failure="it lacks\na function")},
        }
        lines = table(results, "gradient").splitlines()[2:]
        expected = [
            ["a", "2.00 s", "3.00 s", "2.00 (1.50–2.50)"],
            ["b", "1.00 s", "8.00 s", "8.00"],
            ["c", "1.00 s", "cannot run", ""],
            ["geometric mean", "", "2 of 3", "4.00"],
            ["median", "", "2 of 3", "5.00"],
            ["least", "", "2 of 3", "2.00"],
        ]
        self.assertEqual([[cell.strip() for cell in line.split("|")[1:-1]] for line in lines], expected)
        self.assertIn("  - cannot run c: it lacks a function", notes(results))

"""Lays the results out as Markdown: a table for each measure, and then why any figure is missing."""

import math
import statistics
import textwrap
from collections.abc import Callable

from tools.bench.engine import CHAINS, DRAWS
from tools.bench.measure import Result

Results = dict[str, dict[str, Result]]  # by case, then by engine with the reference first

MEASURES = {
    "gradient": "One gradient",
    "start": "From text to first gradient",
    "run": f"From text to {CHAINS} chains of {DRAWS:,} draws",
    "effective draw": "Effective draws a second, for the worst parameter",
}
SUMMARIES: dict[str, Callable[[list[float]], float]] = {
    "geometric mean": statistics.geometric_mean,
    "median": statistics.median,
    "least": min,
}


def digits(number: float) -> str:
    """Three significant digits, or a whole number."""
    rounded = float(f"{number:.3g}")
    return f"{number:.{max(0, 2 - math.floor(math.log10(rounded)))}f}"


def duration(seconds: float) -> str:
    units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")]
    size, unit = next((pair for pair in units if seconds >= 0.9995 * pair[0]), units[-1])
    return f"{digits(seconds / size)} {unit}"


def ratios(theirs: Result, ours: Result, measure: str) -> list[float]:
    """One for each round. Empty if either has no figures."""
    pairs = zip(theirs.samples.get(measure, []), ours.samples.get(measure, []), strict=False)
    return [a / b for a, b in pairs]


def with_spread(values: list[float]) -> str:
    if len(values) < 2:
        return "".join(map(digits, values))
    low, middle, high = statistics.quantiles(values, n=4, method="inclusive")
    return f"{digits(middle)} ({digits(low)}–{digits(high)})"


def time_cell(result: Result, measure: str) -> str:
    if measure not in result.samples:
        return "no run" if result.failure is None else "cannot run"
    seconds = statistics.median(result.samples[measure])
    return digits(1 / seconds) if measure == "effective draw" else duration(seconds)


def lay_out(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rule = ["-" * widths[0]] + ["-" * (width - 1) + ":" for width in widths[1:]]
    lines = []
    for name, *cells in [rows[0], rule, *rows[1:]]:
        padded = [cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True)]
        lines.append("| " + " | ".join([name.ljust(widths[0]), *padded]) + " |")
    return "\n".join(lines)


def table(results: Results, measure: str) -> str:
    reference, *peers = next(iter(results.values()))
    rows = [["model", reference] + [title for peer in peers for title in (peer, "ratio")]]
    medians: dict[str, list[float]] = {peer: [] for peer in peers}
    for case, result in results.items():
        rows.append([case, time_cell(result[reference], measure)])
        for peer in peers:
            each_round = ratios(result[peer], result[reference], measure)
            rows[-1] += [time_cell(result[peer], measure), with_spread(each_round)]
            medians[peer] += [statistics.median(each_round)] if each_round else []

    for title, summarise in SUMMARIES.items() if peers else ():
        rows.append([title, ""])
        for values in medians.values():
            partial = f"{len(values)} of {len(results)}" if len(values) < len(results) else ""
            rows[-1] += [partial, digits(summarise(values)) if values else ""]
    return lay_out(rows)


def notes(results: Results) -> list[str]:
    lines = []
    for engine in next(iter(results.values())):
        column = {case: result[engine] for case, result in results.items()}
        version = next((result.version for result in column.values() if result.version), "(not loaded)")
        checked = [(r.difference, case) for case, r in column.items() if r.difference is not None]
        agreement = "; differs from ours by at most {:.0e} ({})".format(*max(checked)) if checked else ""
        lines.append(f"- {engine} {version}{agreement}")
        for case, result in column.items():
            if result.failure is not None:
                lines.append(f"  - cannot run {case}: {textwrap.shorten(result.failure, 300)}")
            elif result.unfinished is not None:
                lines.append(f"  - no whole run of {case}: {textwrap.shorten(result.unfinished, 300)}")
    return lines


def report(results: Results, conditions: str) -> str:
    taken = {measure for row in results.values() for result in row.values() for measure in result.samples}
    shown = [measure for measure in MEASURES if measure in taken]
    parts = [f"## {MEASURES[measure]}\n\n{table(results, measure)}" for measure in shown]
    key = "Times are medians. A ratio is the peer's time over ours: the rounds' median and quartiles."
    return "\n\n".join([*parts, key, "\n".join([f"- {conditions}", *notes(results)])])

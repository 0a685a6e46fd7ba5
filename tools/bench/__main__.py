"""`make bench`: times pmjit beside its peers. docs/performance.md gives the method."""

import argparse
import json
import math
import os
import re
import sys
from dataclasses import asdict
from pathlib import Path

from tools.bench.cases import find_cases
from tools.bench.chart import chart
from tools.bench.engine import Setup
from tools.bench.measure import Effort, measure
from tools.bench.report import Results, report

REFERENCE = {"pmjit": "tools.bench.engines.pmjit.Pmjit"}
PEERS = {
    "tuned": "tools.bench.engines.pmjit.Tuned",
    "stan": "tools.bench.engines.stan.Stan",
    "stanli": "tools.bench.engines.stanli.Stanli",
    "numpyro": "tools.bench.engines.numpyro.NumPyro",
}
RESULTS_VERSION = 1


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    add = parser.add_argument
    add("--build", type=Path, default=Path("build"), help="the folder that make builds in")
    add("--cases", type=Path, help="a folder of NAME/model.pmj (default: some of the examples)")
    add("--only", nargs="*", default=[], metavar="NAME", help="the cases to run (default: all)")
    add("--peers", nargs="*", default=list(PEERS), choices=list(PEERS), help="default: all")
    add("--reuse", action="store_true", help="take Stan's binaries and build times from an earlier run")
    add("--starts", type=int, default=Effort.starts, help="cold starts of each engine")
    add("--rounds", type=int, default=Effort.rounds, help="batches of gradients for each engine")
    add("--seconds", type=float, default=Effort.batch_seconds, help="the length of a batch")
    add("--runs", type=int, default=Effort.runs, help="whole runs of each engine, with seeds from 1")
    add("--run-seconds", type=float, default=Effort.run_seconds, help="the longest that one may take")
    add("--core", type=int, default=max(os.sched_getaffinity(0)), help="the processor to run on")
    return parser


def processor_name() -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return found[1] if found else "an unknown processor"


def main() -> int:
    parser = make_parser()
    options = parser.parse_args()
    effort = Effort(options.starts, options.rounds, options.seconds, options.runs, options.run_seconds)
    if not all(
        0 < x < math.inf for x in (effort.starts, effort.rounds, effort.batch_seconds, effort.run_seconds)
    ):
        parser.error("--starts, --rounds, --seconds and --run-seconds must be positive")
    if options.core not in os.sched_getaffinity(0):
        parser.error(f"--core must be one of {sorted(os.sched_getaffinity(0))}")
    try:
        cases = find_cases(options.cases, options.only)
    except ValueError as error:
        parser.error(str(error))

    os.sched_setaffinity(0, {options.core})  # the engines and Stan's compiler inherit this
    setup = Setup(options.build.resolve(), options.reuse)
    engines = REFERENCE | {name: PEERS[name] for name in options.peers}
    results: Results = {}
    load = 0.0
    for case in cases:
        print(f"  bench {case.job.name} ({len(results) + 1} of {len(cases)})", file=sys.stderr)
        results[case.job.name] = measure(case, engines, setup, effort)
        load = max(load, os.getloadavg()[0])

    conditions = f"one core of {processor_name()}; load average up to {load:.1f}"
    if options.reuse and "stan" in engines:
        conditions += "; Stan's build times may be from earlier runs"
    print(report(results, conditions))
    samples = {case: {name: asdict(one) for name, one in row.items()} for case, row in results.items()}
    record = {
        "version": RESULTS_VERSION,
        "conditions": conditions,
        "effort": asdict(effort),
        "cases": samples,
    }
    (setup.folder / "results.json").write_text(json.dumps(record, indent=1) + "\n")
    (setup.folder / "gradients.svg").write_text(chart(results))
    return int(any(row[name].failure is not None for row in results.values() for name in REFERENCE))


if __name__ == "__main__":
    sys.exit(main())

"""What the Python package's tests share."""

import os
import subprocess
import sys
import tempfile
import unittest
import warnings
from functools import cache
from pathlib import Path

import numpy as np

import pmjit

# The posterior of each level is normal, and B keeps its prior, in which every cell has its own mean.
TOWNS = """
level::RealVector{maximum(town)}
level ~ Normal(0, 2)
B::RealMatrix{2, 3}
B ~ Normal(M, 0.1)
y ~ Normal(level[town], 1)
gap := level[1] - level[2]
"""
TOWN = ["Oslo", "Bergen", "Oslo", "Bergen", "Oslo", "Oslo", "Bergen", "Bergen"]
Y = np.array([1.0, -1.5, 2.0, -0.5, 1.5, 0.7, -1.1, -0.9])
M = np.arange(6.0).reshape(2, 3)
CODES = np.array([town == "Oslo" for town in TOWN], int)
LEVEL_MEANS, LEVEL_SD = np.bincount(CODES, Y) / 4.25, 4.25**-0.5


@cache
def towns_fit() -> pmjit.Fit:
    return pmjit.Model(TOWNS, {"town": TOWN, "y": Y, "M": M}).sample(seed=1)


def run_python(script: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=100)


def run_command(*words: str | Path) -> str:
    command = [os.environ["PMJIT_COMMAND"], *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


class Case(unittest.TestCase):
    """Has a scratch folder, and fails on a warning of pmjit's that it does not expect."""

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        warnings.simplefilter("error", pmjit.PmjitWarning)

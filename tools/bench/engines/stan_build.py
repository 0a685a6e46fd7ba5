"""Builds a Stan program with the compiler and headers in the httpstan wheel.

As in CmdStan, Stan's headers are precompiled and the driver is compiled once, and neither is timed.
"""

import hashlib
import subprocess
from importlib import metadata
from pathlib import Path

from tools.bench.engine import SOURCES, CannotRun, clock

DRIVER = SOURCES / "engines" / "stan_driver.cpp"
COMPILE = (
    "g++ -std=c++17 -O3 -march=native -DNDEBUG -DSTAN_NO_RANGE_CHECKS -DBOOST_DISABLE_ASSERTS -D_REENTRANT "
    "-fPIC -fvisibility=hidden -w"
).split()
TRANSLATE = ["--O1"]


def run(*command: str | Path) -> str:
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        raise CannotRun(f"{Path(command[0]).name} failed: {result.stderr.strip()}")
    return result.stdout


def digest(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:12]


class Toolchain:
    def __init__(self, folder: Path) -> None:
        self.wheel = Path(str(metadata.distribution("httpstan").locate_file("httpstan")))
        self.version = run(self.wheel / "stanc", "--version").split()[1].removeprefix("v")
        self.compile = [*COMPILE, f"-I{self.wheel / 'include'}"]
        # Nothing is reused from another compiler, processor or Stan.
        target = run(*COMPILE, "--version") + run(*COMPILE, "-Q", "--help=target")
        self.folder = folder / digest(self.version, target, DRIVER.read_text(), *self.compile, *TRANSLATE)
        self.header = self.folder / "header.hpp"
        self.driver = self.folder / "driver.o"

    def library(self, program: Path) -> Path:
        return self.folder / f"{program.stem}-{digest(program.read_text())}.so"

    def prepare(self) -> None:
        if self.driver.exists():
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        self.header.write_text("#include <stan/model/model_header.hpp>\n")
        run(*self.compile, "-x", "c++-header", self.header, "-o", f"{self.header}.gch")
        partial = self.driver.with_suffix(".partial")
        run(*self.compile, "-include", self.header, "-c", DRIVER, "-o", partial)
        partial.rename(self.driver)

    def build(self, program: Path, reuse: bool) -> float:
        """Returns the seconds that it took to translate, compile and link, now or when last built."""
        library = self.library(program)
        record, source = library.with_suffix(".seconds"), library.with_suffix(".cpp")
        if reuse and record.exists() and library.exists():
            return float(record.read_text())
        self.prepare()
        record.unlink(missing_ok=True)
        libraries = self.wheel / "lib"
        link = ["-shared", self.driver, f"-L{libraries}", f"-Wl,-rpath,{libraries}", "-ltbb"]
        start = clock()
        run(self.wheel / "stanc", *TRANSLATE, f"--o={source}", program)
        run(*self.compile, "-include", self.header, source, *map(str, link), "-o", library)
        seconds = clock() - start
        record.write_text(f"{seconds}\n")
        return seconds

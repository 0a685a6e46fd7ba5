"""Tells the wheel's builder to take in the library, which make builds unless PMJIT_NATIVE names it."""

import os
import platform
import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class LibraryHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise SystemExit("To work on pmjit's package, run `make python` and set PYTHONPATH=build/python.")
        if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
            raise SystemExit("pmjit runs on x86-64 Linux only.")
        native = os.environ.get("PMJIT_NATIVE")
        if native is None:
            if shutil.which("make") is None:
                raise SystemExit("Building pmjit needs make, which installs the rest: apt-get install make")
            native = "build/wheel/native"
            subprocess.run(["make", "BUILD=build", f"{native}/platform.txt"], cwd=self.root, check=True)
        folder = Path(self.root, native)
        build_data["force_include"][str(folder)] = "pmjit/native"
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + (folder / "platform.txt").read_text().strip()

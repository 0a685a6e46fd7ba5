"""Runs an engine in a fresh process, so that its start is cold and its crash spoils only its own figures."""

import importlib
import multiprocessing
import os
import tempfile
from multiprocessing.connection import Connection
from typing import Any

from tools.bench.engine import CannotRun, Setup


def serve(connection: Connection, engine_class: str, setup: Setup, home: str) -> None:
    os.dup2(2, 1)  # standard output is for the report
    # No engine finds code or settings that an earlier run left.
    for kind in ("CACHE", "CONFIG", "DATA", "STATE"):
        os.environ[f"XDG_{kind}_HOME"] = home
    module, name = engine_class.rsplit(".", 1)
    engine = None
    while True:
        try:
            method, arguments = connection.recv()
        except EOFError:  # the benchmark was stopped
            return
        try:
            engine = engine or getattr(importlib.import_module(module), name)(setup)
            connection.send(getattr(engine, method)(*arguments))
        except CannotRun as reason:
            connection.send(reason)
        except Exception as error:
            connection.send(CannotRun(f"{type(error).__name__}: {error}"))


class Worker:
    """Stands for an engine, named as "module.Class". Any failure of a call raises CannotRun."""

    def __init__(self, engine_class: str, setup: Setup) -> None:
        context = multiprocessing.get_context("spawn")
        self.home = tempfile.TemporaryDirectory(prefix="pmjit-bench-")
        self.connection, theirs = context.Pipe()
        arguments = (theirs, engine_class, setup, self.home.name)
        self.process = context.Process(target=serve, args=arguments, daemon=True)
        self.process.start()
        theirs.close()

    def __getattr__(self, method: str) -> Any:
        return lambda *arguments: self.call(method, arguments)

    def call(self, method: str, arguments: tuple[Any, ...], seconds: float | None = None) -> Any:
        try:
            self.connection.send((method, arguments))
            if not self.connection.poll(seconds):
                self.process.kill()
                raise CannotRun(f"it had not finished after {seconds:.0f} s")
            answer = self.connection.recv()
        except (EOFError, OSError):
            self.process.join()
            raise CannotRun(f"its process ended with status {self.process.exitcode}") from None
        if isinstance(answer, CannotRun):
            raise answer
        return answer

    def close(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()
        self.home.cleanup()

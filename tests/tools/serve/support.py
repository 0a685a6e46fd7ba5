"""What the tests of `pmjit serve` share. They run in the scratch folder that test_serve.c makes."""

import subprocess
import time
import unittest
from collections.abc import Callable
from typing import Any

from examples.serve.client import Client, ServiceError

PMJIT = "build/pmjit"
SOURCE = "μ ~ Normal(0, 10)\nσ ~ HalfNormal(2)\ny ~ Normal(μ, σ)"
DATA = {"y": [1.25, 0.5, 2.75, 1.0, 2.0, 1.5, -0.25, 1.75]}

# It would take hours, so a test that waits for it has failed.
ENDLESS: dict[str, Any] = {"chains": 8, "draws": 100, "thin": 900_000, "threads": 1, "warmup": 50}


class ServiceTest(unittest.TestCase):
    def listen(self, *flags: str) -> "subprocess.Popen[bytes]":
        service = subprocess.Popen([PMJIT, "serve", "--socket", "s", *flags], stderr=subprocess.PIPE, umask=0)
        self.addCleanup(self.stop, service)
        assert service.stderr
        self.assertEqual(service.stderr.readline(), b"listening on s\n")
        return service

    def stop(self, service: "subprocess.Popen[bytes]") -> None:
        if service.returncode is None:
            service.terminate()
            self.assertEqual((service.communicate()[1], service.returncode), (b"", 0))

    def compile(self, client: Client) -> int:
        return int(client.call("compile", source=SOURCE, data=DATA)["model"])

    def refused(self, client: Client, code: int, part: str, method: str, **params: Any) -> ServiceError:
        with self.assertRaises(ServiceError) as caught:
            client.call(method, **params)
        self.assertIn(part, str(caught.exception))
        self.assertEqual(caught.exception.code, code, str(caught.exception))
        return caught.exception

    def wait_until(self, condition: Callable[[], bool]) -> None:
        """Check's time limit is what fails a test here."""
        while not condition():
            time.sleep(0.01)

    def alive(self, client: Client) -> list[int]:
        status = client.call("status")
        return [status[key] for key in ("clients", "models", "fits", "runs")]

"""Long runs, several clients at once, and the socket's file."""

import json
import os
import select
import socket
import stat
import subprocess
from pathlib import Path

from examples.serve.client import ServiceError, connect, launch
from tests.tools.serve.support import ENDLESS, PMJIT, ServiceTest


class Clients(ServiceTest):
    def test_a_long_run_holds_nobody_up_and_outlives_its_model(self) -> None:
        self.listen("--max-runs=2")
        with connect("s") as client, connect("s") as other:
            model = self.compile(client)
            run = client.start("sample", model=model, progress=0.001, **ENDLESS)
            progress = json.loads(client.replies.readline())
            self.assertEqual((progress["method"], progress["params"]["id"]), ("progress", run))
            self.assertNotIn("id", progress)
            self.assertEqual(client.call("sample", model=model, draws=10)["outcome"], "complete")
            second = client.start("sample", model=model, **ENDLESS)
            self.refused(client, -32001, "--max-runs", "optimize", model=model)
            client.call("evaluate", model=model, at=[0, 0])

            self.refused(other, -32602, "no handle", "evaluate", model=model, at=[0, 0])
            self.refused(other, -32602, "no handle", "free", handle=model)
            self.assertIs(other.call("cancel", id=run), False)
            self.assertEqual(other.call("sample", model=self.compile(other), draws=10)["outcome"], "complete")

            client.call("free", handle=model)
            self.assertEqual(self.alive(client), [2, 2, 2, 2])
            for request in (run, second):
                self.assertIs(client.call("cancel", id=request), True)
                fit = client.wait(request)
                self.assertEqual(fit["outcome"], "stopped")
                self.assertEqual(len(client.call("draws", fit=fit["fit"])["μ"]), ENDLESS["chains"])
            self.assertIs(client.call("cancel", id=run), False)

    def test_a_client_that_vanishes_loses_its_runs_and_models(self) -> None:
        self.listen()
        with connect("s") as watcher:
            with connect("s") as client:
                model = self.compile(client)
                client.call("sample", model=model, draws=10)
                client.start("sample", model=model, progress=0, **ENDLESS)
                self.assertEqual(self.alive(client), [2, 1, 1, 1])
                client.requests.write(b'{"jsonrpc": "2.0", "me')
            self.wait_until(lambda: self.alive(watcher) == [1, 0, 0, 0])

    def test_the_service_ends_with_the_host_of_its_pipes(self) -> None:
        with launch(PMJIT) as client:
            client.start("sample", model=self.compile(client), progress=0, **ENDLESS)
            self.assertEqual(self.alive(client), [1, 1, 0, 1])

    def test_a_client_that_does_not_read_is_not_read_from(self) -> None:
        service = self.listen()
        with connect("s") as watcher, socket.socket(socket.AF_UNIX) as deaf:
            deaf.connect("s")
            deaf.setblocking(False)
            sent = 0
            while select.select([], [deaf], [], 0.3)[1]:
                sent += deaf.send(b'{"jsonrpc": "2.0", "id": 1, "method": "limits"}\n' * 100)
                self.assertLess(sent, 4 << 20)
            self.assertEqual(
                watcher.call("sample", model=self.compile(watcher), draws=10)["outcome"], "complete"
            )
            watcher.start("sample", model=1, **ENDLESS)
            self.assertEqual(self.alive(watcher), [2, 1, 1, 1])
            self.stop(service)
        self.assertFalse(os.path.lexists("s"))

    def test_a_client_too_many_is_told_so(self) -> None:
        self.listen("--max-clients=1")
        with connect("s") as client:
            client.call("status")
            with connect("s") as other, self.assertRaisesRegex(ServiceError, "--max-clients"):
                other.wait(1)
            self.assertEqual(self.alive(client), [1, 0, 0, 0])

    def cannot_listen(self, path: str, cause: str) -> None:
        done = subprocess.run([PMJIT, "serve", "--socket", path], capture_output=True, text=True)
        self.assertEqual((done.returncode, len(done.stderr.splitlines())), (1, 1), done.stderr)
        self.assertIn(cause, done.stderr)

    def test_the_socket_is_private_and_replaces_only_a_stale_one(self) -> None:
        with socket.socket(socket.AF_UNIX) as stale:
            stale.bind("s")
        os.symlink("s", "link")
        Path("file").write_text("kept")
        self.cannot_listen("link", "is not a socket")
        self.cannot_listen("file", "is not a socket")
        self.cannot_listen("absent/s", "No such file")
        self.cannot_listen("s" * 108, "107 bytes")
        self.assertEqual((os.readlink("link"), Path("file").read_text()), ("s", "kept"))

        service = self.listen()
        self.assertEqual(stat.filemode(os.lstat("s").st_mode), "srw-------")
        self.cannot_listen("s", "another program is listening")
        with connect("s") as client:
            client.call("status")
        os.replace("file", "s")
        self.stop(service)
        self.assertEqual(Path("s").read_text(), "kept")
        os.remove("s")

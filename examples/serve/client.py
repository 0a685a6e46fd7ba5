"""A client of `pmjit serve`, with no dependencies.

python3 examples/serve/client.py build/pmjit      starts a service of its own
python3 examples/serve/client.py pmjit.sock       uses one that listens there
"""

import json
import socket
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any


class ServiceError(Exception):
    def __init__(self, error: dict[str, Any]) -> None:
        super().__init__(error["message"])
        self.code: int = error["code"]
        self.data: dict[str, str] = error.get("data", {})


class Client:
    """`call` waits for its result. To do something meanwhile, such as `cancel`, use `start` and `wait`."""

    def __init__(self, replies: IO[bytes], requests: IO[bytes]) -> None:
        self.replies, self.requests = replies, requests
        self.on_progress: Callable[[dict[str, Any]], None] = lambda progress: None
        self._last_id = 0
        self._arrived: dict[int, dict[str, Any]] = {}

    def start(self, method: str, **params: Any) -> int:
        self._last_id += 1
        request = {"jsonrpc": "2.0", "id": self._last_id, "method": method, "params": params}
        self.requests.write(json.dumps(request, allow_nan=False).encode() + b"\n")
        self.requests.flush()
        return self._last_id

    def wait(self, request: int) -> Any:
        while request not in self._arrived:
            self._receive()
        reply = self._arrived.pop(request)
        if "error" in reply:
            raise ServiceError(reply["error"])
        return reply["result"]

    def call(self, method: str, **params: Any) -> Any:
        return self.wait(self.start(method, **params))

    def _receive(self) -> None:
        line = self.replies.readline()
        if not line:
            raise ConnectionError("the service has gone")
        message = json.loads(line)
        if "method" in message:
            self.on_progress(message["params"])
        elif message["id"] is None:
            raise ServiceError(message["error"])
        else:
            self._arrived[message["id"]] = message


@contextmanager
def connect(path: str) -> Iterator[Client]:
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(path)
        with connection.makefile("rb") as replies, connection.makefile("wb") as requests:
            yield Client(replies, requests)


@contextmanager
def launch(pmjit: str, *flags: str) -> Iterator[Client]:
    with subprocess.Popen([pmjit, "serve", *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as service:
        assert service.stdin and service.stdout
        yield Client(service.stdout, service.stdin)


def main(where: str = "pmjit") -> None:
    with connect(where) if Path(where).is_socket() else launch(where) as client:
        client.on_progress = lambda now: print(f"{now['done']} of {now['total']} steps", file=sys.stderr)
        source = "p ~ Beta(1, 1)\nheads ~ Binomial(tosses, p)"
        model = client.call("compile", source=source, data={"heads": 14, "tosses": 20})["model"]
        fit = client.call("sample", model=model, seed=1)["fit"]
        chains = client.call("draws", fit=fit, variables=["p"])["p"]
        print(f"the mean of p is {statistics.fmean(p for chain in chains for p in chain):.3f}")
        client.call("free", handle=fit)
        client.call("free", handle=model)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The rules of JSON-RPC 2.0, on standard input and output."""

import json
import subprocess
import unittest
from typing import Any

from tests.tools.serve.support import DATA, PMJIT, SOURCE


def request(method: Any, params: Any = None, **members: Any) -> dict[str, Any]:
    return {"jsonrpc": "2.0", "method": method, **({} if params is None else {"params": params}), **members}


def gist(reply: Any) -> Any:
    """The id and the code, which is 0 for a result."""
    if isinstance(reply, list):
        return [gist(item) for item in reply]
    assert reply["jsonrpc"] == "2.0" and set(reply) - {"jsonrpc", "id"} in ({"result"}, {"error"}), reply
    assert "result" in reply or isinstance(reply["error"]["message"], str), reply
    return reply["id"], reply["error"]["code"] if "error" in reply else 0


class Protocol(unittest.TestCase):
    def replies(self, lines: list[Any], *flags: str) -> list[Any]:
        text = b"\n".join(line if isinstance(line, bytes) else json.dumps(line).encode() for line in lines)
        done = subprocess.run([PMJIT, "serve", *flags], input=text, capture_output=True)
        self.assertEqual((done.returncode, done.stderr), (0, b""))
        return [json.loads(line.decode()) for line in done.stdout.split(b"\n")[:-1]]

    def check(self, cases: list[tuple[Any, Any]], *flags: str) -> None:
        replies = self.replies([line for line, _ in cases], *flags)
        self.assertEqual([gist(reply) for reply in replies], [wanted for _, wanted in cases if wanted])

    def test_each_line_gets_the_reply_that_the_standard_gives_it(self) -> None:
        unparsed, invalid = (None, -32700), (None, -32600)
        self.check(
            [
                (b'{"jsonrpc": "2.0", "method": "status, "params": "x", "y]', unparsed),
                (b'{"a": "\xff"}', unparsed),
                (b'"' + "é".encode() * 200, unparsed),
                (b"\0", unparsed),
                (b"[" * 100_000, unparsed),
                (b"{} {}", unparsed),
                (b" \r", None),
                ([], invalid),
                (7, invalid),
                ([1, []], [invalid, invalid]),
                (request(1, "x"), invalid),
                (request("status", id={}), invalid),
                (request("status", id=True), invalid),
                (request("status", "x", id=1), (1, -32600)),
                (request("status", id=2, jsonrpc="1.0"), (2, -32600)),
                ({"method": "status", "id": 3}, (3, -32600)),
                (request("rpc.nothing", id='a\n"é'), ('a\n"é', -32601)),
                (request("status", [1], id=4), (4, -32602)),
                (request("free", {}, id=5), (5, -32602)),
                (request("status", id=None), (None, 0)),
                (request("status", [], id=2**63 - 1), (2**63 - 1, 0)),
                (request("status", {}, id=-0.1), (-0.1, 0)),
                (request("status"), None),
                (request("nothing"), None),
                (request("free", [99]), None),
                ([request("status"), request("nothing")], None),
                ([request("status", id=6), request("status"), {"a": 1}], [(6, 0), invalid]),
                (json.dumps(request("limits", id=7)).encode() + b"\r", (7, 0)),
            ]
        )

    def test_lines_and_batches_have_limits(self) -> None:
        line = json.dumps(request("status", id=1)).encode()
        self.check(
            [
                (line.ljust(200), (1, 0)),
                (line.ljust(201), (None, -32001)),
                (line.ljust(300_000), (None, -32001)),
                ([1, 1], [(None, -32600)] * 2),
                ([1, 1, 1], (None, -32001)),
                (line, (1, 0)),
                (line.ljust(300_000), (None, -32001)),
            ],
            "--max-request-bytes=200",
            "--max-batch=2",
        )

    def test_a_script_runs_in_order_and_its_runs_outlast_its_input(self) -> None:
        sample = {"model": 1, "seed": 1, "draws": 50, "progress": 0}
        first, batch = self.replies(
            [
                request("compile", [SOURCE, DATA], id=1),
                [
                    request("sample", sample, id=2),
                    request("sample", sample, id=3),
                    request("free", [1], id=4),
                ],
            ]
        )
        self.assertEqual((first["result"]["model"], sorted(gist(batch))), (1, [(2, 0), (3, 0), (4, 0)]))
        fits = [reply["result"] for reply in batch if reply["id"] != 4]
        self.assertEqual(fits[0]["variables"], fits[1]["variables"])

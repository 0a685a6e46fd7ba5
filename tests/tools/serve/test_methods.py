"""What each method gives, beside formulas and the command line."""

import json
import math
import statistics
import subprocess
from pathlib import Path
from typing import Any

from examples.serve.client import launch
from tests.tools.serve.support import DATA, PMJIT, SOURCE, ServiceTest


def command(*words: str) -> Any:
    Path("m.pmj").write_text(SOURCE, encoding="utf-8")
    Path("d.json").write_text(json.dumps(DATA))
    line = [PMJIT, words[0], "m.pmj", "--data=d.json", "--json", "--seed=3", *words[1:]]
    return json.loads(subprocess.run(line, capture_output=True, check=True).stdout)


class Methods(ServiceTest):
    def test_evaluate_agrees_with_the_formula_and_numbers_round_trip(self) -> None:
        with launch(PMJIT) as client:
            source = "x ~ Normal(0, 1)\ny ~ Normal(x, 2)"
            for data in ({"y": [1, 4], "spare": 10**20}, '{"y": [1, 4]}', "y\n1\n4\n"):
                model = client.call("compile", source=source, data=data)["model"]
                answer = client.call("evaluate", model=model, at={"x": 0.5}, hessian=True)
                parts = [(0, 1), (1, 2), (4, 2)]
                wanted = sum(math.log(statistics.NormalDist(m, s).pdf(0.5)) for m, s in parts)
                self.assertAlmostEqual(answer["logdensity"], wanted, 12)
                self.assertEqual((answer["gradient"], answer["hessian"]), ({"x": [0.5]}, [[-1.5]]))
            numbers = [0.1 + 0.2, 5e-324, 1.7976931348623157e308, -0.0, 1 / 3, "Inf", "-Inf", "NaN"]
            answers = client.call("evaluate", model=model, at=[[x] for x in numbers])
            self.assertEqual(repr([answer["unconstrained"]["x"][0] for answer in answers]), repr(numbers))
            self.assertEqual(answers[-1]["logdensity"], "-Inf")

    def test_results_are_those_of_the_commands(self) -> None:
        with launch(PMJIT) as client:
            reports: list[dict[str, Any]] = []
            client.on_progress = reports.append
            model = self.compile(client)
            run = client.start("sample", model=model, seed=3)
            fit, wanted = client.wait(run), command("sample")
            self.assertEqual((fit["variables"], fit["gradients"]), (wanted["variables"], wanted["gradients"]))
            self.assertEqual((reports[-1]["id"], reports[-1]["done"]), (run, 4 * (1000 + wanted["warmup"])))
            mala = client.call("sample", model=model, seed=3, sampler="mala", warmup=200, thin=2, draws=50)
            wanted = command("sample", "--sampler=mala", "--warmup=200", "--thin=2", "--draws=50")
            self.assertEqual(mala["variables"], wanted["variables"])
            mode = client.call("optimize", model=model, seed=3, jacobian=True)
            self.assertEqual(mode["variables"], command("optimize", "--jacobian")["variables"])

            client.call("free", handle=model)
            loo = client.call("loo", fits=[fit["fit"], mala["fit"]], pointwise=True)
            self.assertEqual(
                loo["fits"][0]["pointwise"], command("loo", "--pointwise")["fits"][0]["pointwise"]
            )
            self.assertAlmostEqual(sum(row["weight"] for row in loo["comparison"]), 1)
            rows = client.call("predict", fit=fit["fit"], seed=3)["variables"]
            self.assertEqual(
                [row["sd"] for row in rows], [row["sd"] for row in command("predict")["variables"]]
            )
            draws = client.call("draws", fit=fit["fit"])
            row = client.call("summary", fit=fit["fit"], variables=["σ"])["variables"][0]
            self.assertAlmostEqual(row["mean"], statistics.fmean(sum(draws["σ"], [])), 12)
            page = client.call("draws", fit=fit["fit"], variables=["lp__"], skip=998, count=5)
            self.assertEqual(page, {"lp__": [chain[998:] for chain in draws["lp__"]]})

    def test_a_matrix_is_a_list_of_rows_and_new_data_is_used(self) -> None:
        with launch(PMJIT) as client:
            source = "x ~ Normal(0, 1)\nB := A\ny ~ Normal(x + shift, 1)"
            data = {"A": [[1, 2, 3], [4, 5, 6]], "y": 0, "shift": 0}
            model = client.call("compile", source=source, data=data)["model"]
            fit = client.call("sample", model=model, chains=2, draws=3, init={"x": 1}, summary=False)
            self.assertNotIn("variables", fit)
            self.assertEqual(client.call("draws", fit=fit["fit"])["B"], [[data["A"]] * 3] * 2)
            prior = client.call("predict", model=model, data={"shift": 100}, seed=1)["fit"]
            outcomes = client.call("draws", fit=prior)["y"][0]
            self.assertAlmostEqual(statistics.fmean(outcomes), 100, delta=0.2)
            self.assertAlmostEqual(statistics.variance(outcomes), 2, delta=0.4)
            self.refused(client, -32602, "holds predictions", "loo", fits=[prior])

    def test_a_table_s_labels_come_back(self) -> None:
        with launch(PMJIT) as client:
            source = "a::RealVector{2}\na ~ Normal(0, 1)\ny ~ Normal(a[town], 1)"
            model = client.call("compile", source=source, data='town,y\n"O""slo",1\nBern,2\n')
            self.assertEqual(model["columns"], [{"name": "town", "labels": ["Bern", 'O"slo']}])
            rows = client.call("optimize", model=model["model"])["variables"]
            self.assertEqual([row["name"] for row in rows], ["a[Bern]", 'a[O"slo]'])
            self.assertAlmostEqual(rows[0]["estimate"], 1)

    def test_bad_requests_get_our_messages_and_keep_nothing(self) -> None:
        with launch(PMJIT) as client:
            error = self.refused(
                client, -32000, "m:1:5: error: ", "compile", source="x ~ Nromal(0, 1)", name="m"
            )
            self.assertEqual(error.data, {"kind": "model"})
            self.refused(client, -32601, "did you mean `sample`?", "smaple")
            self.refused(client, -32602, "`source` must be a string", "compile", source=1)
            self.refused(client, -32602, "no parameter `cache`", "compile", source=SOURCE, cache="c")
            Path("d.json").write_text(json.dumps(DATA))
            self.refused(client, -32000, "error: ", "compile", source=SOURCE, data="d.json")
            model = self.compile(client)
            bad: list[tuple[str, dict[str, Any]]] = [
                ("no parameter `out`", {"out": "folder"}),
                ("did you mean `chains`?", {"chanis": 2}),
                ("whole number", {"draws": 1.5}),
                ("whole number", {"seed": -1}),
                ("acceptance", {"target_acceptance": 2}),
                ("for NUTS alone", {"sampler": "mala", "metric": "dense"}),
                ("`nu` is not a parameter", {"init": {"nu": 1}}),
                ("init: error: expected an object", {"init": "d.json"}),
                ("3", {"init": [[0, 0]] * 3}),
                ("true or false", {"summary": 1}),
            ]
            for part, params in bad:
                self.refused(client, -32602, part, "sample", model=model, **params)
            self.refused(client, -32602, "no value for `σ`", "evaluate", model=model, at={"μ": 1})
            self.refused(client, -32602, "a model, not a fit", "summary", fit=model)
            self.refused(client, -32602, "either a `fit`", "predict")
            self.assertEqual(self.alive(client), [1, 1, 0, 0])
            client.call("free", handle=model)
            self.refused(client, -32602, "no handle 1", "free", handle=model)
            self.assertEqual(self.alive(client), [1, 0, 0, 0])

    def test_empty_rows_count_toward_a_reply(self) -> None:
        with launch(PMJIT, "--max-reply-numbers=99") as client:
            model = client.call("compile", source="m ~ Normal(0, 1)\nx::RealMatrix{1000, 0}")["model"]
            fit = client.call("sample", model=model, chains=1, draws=1, summary=False)["fit"]
            self.refused(client, -32001, "at most 99 ", "draws", fit=fit)

    def test_a_search_keeps_to_the_limit_on_steps_unasked(self) -> None:
        with launch(PMJIT, "--max-steps=3") as client:
            valley = "x ~ Flat(); y ~ Flat(); target += -(1 - x)^2 - 100 * (y - x^2)^2"
            mode = client.call("optimize", model=client.call("compile", source=valley)["model"], seed=1)
            self.assertEqual((mode["outcome"], mode["iterations"]), ("iteration_limit", 3))

    def test_each_limit_is_reported_and_refuses_by_name(self) -> None:
        limits = {
            "handles": 3,
            "values": 2,
            "chains": 2,
            "steps": 2000,
            "kept-numbers": 3000,
            "reply-numbers": 99,
        }
        with launch(PMJIT, *(f"--max-{name}={most}" for name, most in limits.items())) as client:

            def exceeds(limit: str, method: str, **params: Any) -> None:
                error = self.refused(client, -32001, f"at most {limits[limit]} ", method, **params)
                self.assertEqual(error.data, {"limit": f"max-{limit}"})
                self.assertEqual(client.call("limits")[f"max-{limit}"], limits[limit])

            exceeds("values", "compile", source="x::RealVector{3}\nx ~ Normal(0, 1)")
            model = self.compile(client)
            exceeds("chains", "sample", model=model)
            exceeds("steps", "sample", model=model, chains=1, draws=2**62, thin=4)
            exceeds("steps", "sample", model=model, chains=1, draws=1, adaptation="tune(5000)")
            exceeds("reply-numbers", "evaluate", model=model, at=[[0, 0]] * 20)
            fit = client.call("sample", model=model, chains=2, draws=100)["fit"]
            exceeds("reply-numbers", "draws", fit=fit)
            exceeds("kept-numbers", "sample", model=model, chains=2, draws=100)
            exceeds("kept-numbers", "predict", model=model, summary=False)
            client.call("free", handle=fit)
            client.call("sample", model=model, chains=2, draws=100)
            self.compile(client)
            exceeds("handles", "compile", source=SOURCE, data=DATA)

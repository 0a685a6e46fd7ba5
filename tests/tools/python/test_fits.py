"""Sampling and all that follows it, against a posterior that is known."""

import contextlib
import io
import json
import math
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import pmjit

from .support import CODES, LEVEL_MEANS, LEVEL_SD, Case, M, Y, run_command, towns_fit


class Sampling(Case):
    def test_shapes_values_and_labels(self) -> None:
        fit = towns_fit()
        self.assertEqual({name: fit[name].shape[2:] for name in fit}, {"level": (2,), "B": (2, 3), "gap": ()})
        self.assertEqual((fit.shape, fit.labels("level")), ((4, 1000), (("Bergen", "Oslo"),)))
        assert_allclose(fit["level"].mean((0, 1)), LEVEL_MEANS, atol=0.04)
        assert_allclose(fit["B"].mean((0, 1)), M, atol=0.01)
        assert_array_equal(fit["gap"], fit["level[Bergen]"] - fit["level[2]"])
        draw = {name: fit[name][3, 7] for name in fit}
        assert_allclose(fit.statistics["lp__"][3, 7], fit.model.logdensity(draw))
        self.assertRaisesRegex(KeyError, "did you mean `level`", fit.__getitem__, "levl")

    def test_the_summary(self) -> None:
        fit = towns_fit()
        row, cells = fit.summary("B", quantiles=[0.1])["B[1,2]"], fit["B"][..., 0, 1]
        assert_allclose(
            [row["mean"], row["sd"], row["q10"]], [cells.mean(), cells.std(ddof=1), np.quantile(cells, 0.1)]
        )
        self.assertRegex(repr(fit.summary()), r"\nlevel\[Oslo\] +1\.2\d\d +0\.\d\d\d ")
        self.assertNotIn("<b>", pmjit.Table(["<b>"], {"x": [1]})._repr_html_())
        summary = fit.summary("gap")
        for key, value in {"mean": -1e-5, "sd": 1.5, "ess_bulk": 399.7}.items():
            summary.columns[key][0] = value
        self.assertRegex(repr(summary), r"\ngap +0\.00 +1\.50 .* 399 ")

    def test_settings_match_the_command(self) -> None:
        (self.folder / "m.pmj").write_text("x ~ Gamma(3, 1); z ~ Normal(x, 1)")
        (self.folder / "init.json").write_text('{"x": 2}')
        settings: dict[str, Any] = dict(
            chains=2, draws=20, warmup=50, seed=9, thin=2, discard=3, target_acceptance=0.9, max_depth=3,
            metric="dense", adaptation="windowed", jitter=0.2, step_size=0.5,
        )  # fmt: skip
        words = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
        run_command(
            "sample",
            self.folder / "m.pmj",
            *words,
            "--init",
            self.folder / "init.json",
            "--out",
            self.folder / "a",
        )
        with self.assertWarns(pmjit.PmjitWarning):
            fit = pmjit.Model(self.folder / "m.pmj").sample(**settings, init={"x": 2}, keep_warmup=True)
        assert_allclose(pmjit.load(self.folder / "a")["z"], fit["z"], 1e-8)
        self.assertEqual(fit.warmup("z").shape[0], 2)
        self.assertGreaterEqual(fit.warmup("z").shape[1], 25)

    def test_other_samplers_and_endings(self) -> None:
        model = towns_fit().model
        self.assertGreaterEqual(model.sample(seed=1, target_ess=2000).summary()["gap"]["ess_bulk"], 2000)
        warnings.simplefilter("ignore")
        assert_allclose(model.sample(seed=1, sampler="mala")["level"].mean((0, 1)), LEVEL_MEANS, atol=0.1)
        empty = model.sample(time_limit=0)
        self.assertEqual((empty.outcome, empty["B"].shape), ("time_limit", (4, 0, 2, 3)))

    def test_bad_settings_are_named(self) -> None:
        cases: list[dict[str, Any]] = [
            {"chains": -1}, {"draws": 2.5}, {"warmup": -1}, {"seed": 2**64}, {"metric": "x"},
            {"sampler": "x"}, {"max_draws": 5}, {"time_limit": "5m"}, {"init": [{}, {}]},
            {"jitter": 0.1, "sampler": "mala"},
        ]  # fmt: skip
        for settings in cases:
            with self.assertRaisesRegex(pmjit.ArgumentError, f"`{next(iter(settings))}`"):
                towns_fit().model.sample(**settings)


class AfterTheFit(Case):
    def test_predictions(self) -> None:
        fit = towns_fit()
        y = fit.predict({"town": ["Oslo"] * 3}, seed=1)["y"]
        self.assertEqual(y.shape, (4, 1000, 3))
        assert_allclose([y.mean(), y.std()], [LEVEL_MEANS[1], math.hypot(1, LEVEL_SD)], atol=0.05)
        prior = fit.model.predict_prior(draws=4000, seed=1)["y"]
        self.assertEqual(prior.shape, (1, 4000, 8))
        assert_allclose(prior.std(), math.sqrt(5), 0.04)
        self.assertNotIn("warning", repr(fit.model.predict_prior(draws=10).summary()))
        self.assertRaisesRegex(pmjit.Error, "Paris", fit.predict, {"town": ["Paris"]})
        self.assertRaisesRegex(pmjit.DataError, "none of the names", fit.predict, {"city": ["Oslo"]})

    def test_likelihoods_and_loo(self) -> None:
        fit = towns_fit()
        expected = -0.5 * (Y - fit["level"][..., CODES]) ** 2 - 0.5 * math.log(2 * math.pi)
        assert_allclose(fit.log_likelihood()["y"], expected)
        mean, variance = (np.bincount(CODES, Y)[CODES] - Y) / 3.25, 1 + 1 / 3.25
        exact = -0.5 * (Y - mean) ** 2 / variance - 0.5 * math.log(2 * math.pi * variance)
        loo = fit.loo()
        assert_allclose(loo.pointwise.columns["elpd"], exact, atol=0.03)
        pooled = pmjit.Model("μ ~ Normal(0, 2); y ~ Normal(μ, 1)", {"y": Y}).sample(seed=1)
        comparison = pmjit.compare({"pooled": pooled, "towns": loo})
        self.assertEqual(comparison.names, ["towns", "pooled"])
        assert_allclose(comparison["pooled"]["difference"], pooled.loo().elpd - loo.elpd)

    def test_saving_and_loading(self) -> None:
        fit = towns_fit()
        fit.save(self.folder / "fit")
        self.assertRaises(pmjit.FileError, fit.save, self.folder / "fit")
        self.assertRaises(pmjit.ArgumentError, pmjit.read_draws, None)
        again = pmjit.load(self.folder / "fit")
        assert_allclose(again["B"], fit["B"], 1e-8)
        self.assertEqual((again.model.labels, again.seed), (fit.model.labels, 1))
        printed = json.loads(run_command("loo", self.folder / "fit", "--json"))
        assert_allclose(printed["fits"][0]["elpd_loo"], fit.loo().elpd, 1e-6)
        streamed = fit.model.sample(seed=1, out=self.folder / "streamed")
        assert_allclose(pmjit.read_draws(self.folder / "streamed")["gap"], streamed["gap"], 1e-8)

    def test_a_resumed_run_has_the_draws_of_a_longer_one(self) -> None:
        whole = towns_fit()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            whole.model.sample(seed=1, draws=50, out=self.folder / "fit", threads_per_chain=2)
        assert_array_equal(pmjit.resume(self.folder / "fit", draws=1000)["B"], whole["B"])
        self.assertRaises(pmjit.FileError, pmjit.resume, self.folder)

    def test_a_resumed_run_keeps_its_options_and_its_target(self) -> None:
        model = pmjit.Model("x::RealVector{9} ~ Normal()", options={"cpu": "x86-64", "disable": "fuse"})
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            model.sample(seed=1, target_ess=10**5, max_draws=100, out=self.folder / "fit")
            fit = pmjit.resume(self.folder / "fit", max_draws=150)
        self.assertEqual((fit.outcome, fit["x"].shape), ("gave_up", (4, 150, 9)))
        self.assertNotIn("will differ", " ".join(str(each.message) for each in caught))

    def test_the_report(self) -> None:
        report = towns_fit().report(title="Two towns")
        report.save(self.folder / "report.html")
        self.assertEqual((self.folder / "report.html").read_text(encoding="utf-8"), report.html)
        self.assertIn("Two towns", report.html)
        self.assertEqual(report.verdict, "clear")

    def test_the_manuals_examples(self) -> None:
        blocks = re.findall(r"```python\n(.*?)```", Path("docs/python.md").read_text("utf-8"), re.DOTALL)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec("".join(blocks), {})
        self.assertIn("level[Oslo]", printed.getvalue())

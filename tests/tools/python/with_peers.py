"""The installed wheel beside packages from PyPI. `make test-wheel` runs these."""

import subprocess
from importlib import metadata
from pathlib import Path

import arviz
import cmdstanpy
import numpy as np
import polars as pl
from numpy.testing import assert_allclose, assert_array_equal

import pmjit

from .support import TOWN, TOWNS, Case, M, Y, run_python, towns_fit
from .test_data import read

NEIGHBOURS = """
import ctypes, numpy, scipy.linalg, threadpoolctl
from llvmlite import binding as llvm
llvm.initialize_native_target()
llvm.initialize_native_asmprinter()
threadpoolctl.threadpool_limits(2)

def use_neighbours():
    module = llvm.parse_assembly("define double @f(double %x) { %y = fmul double %x, 3.0\\n ret double %y }")
    engine = llvm.create_mcjit_compiler(module, llvm.Target.from_default_triple().create_target_machine())
    engine.finalize_object()
    assert ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(engine.get_function_address("f"))(2) == 6
    assert numpy.allclose(scipy.linalg.cholesky(4 * numpy.eye(300)) @ numpy.ones((300, 300)), 2)
    return threadpoolctl.threadpool_info()
"""
# Large enough for pmjit to call its own BLAS.
GUEST = """
import numpy, pmjit

def use_pmjit():
    x = numpy.random.default_rng(1).normal(size=(300, 300))
    K, y = x @ x.T + numpy.eye(300), x[0]
    text = "s ~ Exponential(1); y ~ MvNormal(zeros(300), s * K + K2)"
    model, S = pmjit.Model(text, {"y": y, "K": K, "K2": K + 1}), 2 * K + 1
    exact = -1 - (numpy.linalg.slogdet(2 * numpy.pi * S)[1] + y @ numpy.linalg.solve(S, y)) / 2
    assert numpy.isclose(model.logdensity([0]), exact, 1e-10)
    assert abs(pmjit.Model("x ~ Gamma(3, 1)").sample(seed=1)["x"].mean() - 3) < 0.2
"""


class Guest(Case):
    def test_beside_another_llvm_and_blas(self) -> None:
        check = (
            "assert use_neighbours() == before and [each['num_threads'] for each in before] == [2, 2], before"
        )
        for script in (
            f"{NEIGHBOURS}\nbefore = use_neighbours()\n{GUEST}\nuse_pmjit()\n{check}",
            f"{GUEST}\nuse_pmjit()\n{NEIGHBOURS}\nbefore = use_neighbours()\nuse_pmjit()\n{check}",
        ):
            result = run_python(script)
            self.assertEqual((result.returncode, result.stderr), (0, ""))

    def test_the_wheel_brings_its_libraries(self) -> None:
        native = Path(pmjit.__file__).parent / "native"
        listing = subprocess.run(["ldd", native / "libpmjit.so"], capture_output=True, text=True, check=True)
        found = [line.split() for line in listing.stdout.splitlines() if "=>" in line]
        outside = {words[0].split(".")[0] for words in found if not words[2].startswith(str(native))}
        self.assertLessEqual(outside, {"libc", "libm", "libz", "libstdc++", "libgcc_s"})
        for name in ("sleef", "utf8proc", "llvm", "openblas"):
            self.assertTrue(list(native.glob(f"licenses/*{name}*")), name)
        self.assertRegex(metadata.distribution("pmjit").read_text("WHEEL") or "", "py3-none-manylinux_2_")
        self.assertTrue((native.parent / "py.typed").exists())


class Readers(Case):
    def test_to_arviz(self) -> None:
        fit = towns_fit()
        data = fit.to_arviz(posterior_predictive=True)
        assert_array_equal(data.posterior["B"], fit["B"])
        assert_array_equal(data.posterior["level"].sel(town="Oslo"), fit["level[Oslo]"])
        assert_array_equal(data.observed_data["y"], Y)
        self.assertEqual(data.sample_stats["diverging"].dtype, bool)
        self.assertEqual(data.posterior_predictive["y"].dims, data.log_likelihood["y"].dims)
        ours = fit.summary()["gap"]
        self.assertAlmostEqual(float(arviz.rhat(data)["gap"]), ours["rhat"], 3)
        self.assertAlmostEqual(float(arviz.ess(data)["gap"]) / ours["ess_bulk"], 1, 2)
        theirs = arviz.loo(data)
        assert_allclose(
            theirs.elpd if hasattr(theirs, "elpd") else theirs.elpd_loo, fit.loo().elpd, atol=0.01
        )

    def test_missing_cells_and_no_likelihood(self) -> None:
        fit = pmjit.Model(TOWNS, {"town": TOWN, "y": [None, *Y[1:7], None], "M": M}).sample(seed=1)
        data = fit.to_arviz()
        assert_array_equal(data.posterior["y_missing"].sel(y_missing_dim_0="y[8]"), fit["y[8]"])
        self.assertEqual(list(data.log_likelihood["y_dim_0"].values), [f"y[{i}]" for i in range(2, 8)])
        self.assertFalse(hasattr(pmjit.Model("x ~ Normal(0, 1)").sample(seed=1).to_arviz(), "log_likelihood"))

    def test_files_of_draws(self) -> None:
        fit = towns_fit()
        fit.save(self.folder)
        read_back = cmdstanpy.from_csv(str(self.folder))
        for name in fit:
            cells = fit[name]
            assert_allclose(read_back.stan_variable(name), np.concatenate(list(cells)), 1e-8)
            assert_allclose(arviz.from_cmdstanpy(read_back).posterior[name], cells, 1e-8)
        assert_array_equal(read_back.method_variables()["treedepth__"].T, fit["treedepth__"])
        if hasattr(arviz, "from_cmdstan"):  # until ArviZ 1
            files = sorted(map(str, self.folder.glob("chain-*.csv")))
            assert_allclose(arviz.from_cmdstan(files).posterior["B"], fit["B"], 1e-8)

    def test_polars(self) -> None:
        frame = pl.DataFrame({"town": TOWN, "y": Y, "notes": [[1, 2], *[[3]] * 7]})
        for town in (pl.String, pl.Categorical):
            model = pmjit.Model(TOWNS, [frame.cast({"town": town}), {"M": M}])
            self.assertEqual(model.logdensity(np.ones(8)), towns_fit().model.logdensity(np.ones(8)))
        self.assertEqual(read(pl.Series(["lo", None], dtype=pl.Enum(["lo", "hi"])))[1], ("lo", "hi"))
        assert_array_equal(read(pl.Series([1, None]))[0], [1, np.nan])
        assert_array_equal(read(pl.Series([True, None]))[0], [1, np.nan])

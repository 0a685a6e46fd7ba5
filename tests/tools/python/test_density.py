"""The density, its derivatives and its mode, against formulas."""

import math
import pickle
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import pmjit

from .support import Case, M, towns_fit

Y = np.array([0.5, -1.0, 2.0])
MODEL = pmjit.Model("μ ~ Normal(0, 1); σ ~ Exponential(1); y ~ Normal(μ, σ); v := σ^2", {"y": Y})


class Density(Case):
    def test_a_limit_is_an_option(self) -> None:
        with self.assertRaisesRegex(pmjit.ModelError, "options={'max-dimension': N}"):
            pmjit.Model("v::RealVector{3}", options={"max-dimension": 2})

    def test_value_gradient_and_hessian(self) -> None:
        u, sd, r = [0.3, math.log(1.5)], 1.5, (Y - 0.3) / 1.5
        value = -2 * math.log(2 * math.pi) - 0.045 - sd - 3 * math.log(sd) - r @ r / 2
        gradient = np.array([-0.3 + r.sum() / sd, -sd - 3 + r @ r])
        hessian = np.array([[-1 - 3 / sd**2, -2 * r.sum() / sd], [-2 * r.sum() / sd, -sd - 2 * r @ r]])
        assert_allclose(MODEL.logdensity(u), value + u[1], 1e-12)
        assert_allclose(MODEL.logdensity({"μ": 0.3, "σ": sd}, jacobian=False), value, 1e-12)
        assert_allclose(MODEL.gradient(np.array([u, u]).T[:, 0]), gradient + [0, 1], 1e-12)
        assert_allclose(MODEL.hessian(u), hessian, 1e-12)
        assert_allclose(MODEL.hessian_vector(u, [1, 2]), hessian @ [1, 2], 1e-12)
        assert_allclose(MODEL.constrain(u)["v"], sd**2)
        assert_allclose(MODEL.unconstrain(MODEL.constrain(u)), u)

    def test_matrices_keep_their_orientation(self) -> None:
        model = towns_fit().model
        u = model.unconstrain({"level": [0, 0], "B": M})
        assert_array_equal(model.constrain(u)["B"], M)
        assert_array_equal(model.gradient(u)[model.variables["B"].unconstrained], np.zeros(6))

    def test_a_point_that_is_ruled_out(self) -> None:
        value, gradient = MODEL.logdensity_and_gradient([np.nan, 0])
        self.assertEqual(value, -np.inf)
        self.assertTrue(np.isnan(gradient).all())
        self.assertRaises(pmjit.Error, MODEL.diagnose, [np.nan, 0])

    def test_bad_points(self) -> None:
        for point, cause in (
            ([1.0], r"shape \(2,\)"),
            (["a", "b"], "real numbers"),
            ({"μ": 0}, "no value for `σ`"),
            ({"μ": 0, "σ": 1, "y": 1}, "`y` is not a parameter"),
            ({"μ": 0, "σ": -1}, "σ"),
        ):
            self.assertRaisesRegex(pmjit.Error, cause, MODEL.logdensity, point)

    def test_faults_in_the_text(self) -> None:
        self.assertRaisesRegex(
            pmjit.ModelError, r"(?s)^model:1:5: error: .*\^", pmjit.Model, "x ~ Norml(0, 1)"
        )
        self.assertRaisesRegex(pmjit.ArgumentError, "Path", pmjit.Model, "m.pmj")
        self.assertRaisesRegex(pmjit.ArgumentError, "NUL", pmjit.Model, "x ~ Normal(0, 1)\0 rest")
        self.assertRaises(pmjit.FileError, pmjit.Model, Path("absent.pmj"))

    def test_a_model_pickles(self) -> None:
        self.assertEqual(pickle.loads(pickle.dumps(MODEL)).logdensity([1, 1]), MODEL.logdensity([1, 1]))


class Modes(Case):
    def test_the_mode_of_a_gamma(self) -> None:
        model = pmjit.Model("x ~ Gamma(5, 1)")
        mode = model.optimize(seed=1, init={"x": 1})
        assert_allclose([mode["x"], mode.standard_errors["x"]], [4, 2], 1e-6)
        mode = model.optimize(seed=1, jacobian=True)
        assert_allclose([mode["x"], mode.covariance()[0, 0]], [5, 0.2], 1e-6)
        logs = np.log(mode.sample(4000, seed=1)["x"])
        assert_allclose([logs.mean(), logs.var()], [math.log(5), 0.2], atol=0.025)
        self.assertIn("converged", repr(mode))

    def test_no_mode_is_a_warning(self) -> None:
        with self.assertWarns(pmjit.PmjitWarning) as caught:
            mode = MODEL.optimize(seed=1, max_iterations=1)
        self.assertEqual((mode.outcome, caught.filename), ("iteration_limit", __file__))
        self.assertRaises(pmjit.Error, mode.covariance)

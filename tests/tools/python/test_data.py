"""Data of every kind reaches the model as the right cells."""

from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.testing import assert_array_equal

import pmjit
from pmjit._data import DataSet, arrays_of, cells_of, labels_of

from .support import Case

NAN = np.nan
MEAN = "μ ~ Normal(0, 1); y ~ Normal(μ, 1)"
GAMES = "s::RealVector{4}; s ~ Normal(0, 1); y ~ Normal(s[home] - s[away], 1)"


def read(value: Any) -> tuple[Any, tuple[str, ...]]:
    array = arrays_of(DataSet({"x": value}).handle)["x"]
    return cells_of(array), labels_of(array)


class Values(Case):
    def test_any_order_stride_and_type(self) -> None:
        whole = np.arange(48).reshape(2, 4, 6)
        for dtype in ("f8", "f4", "f2", "g", ">f8", "i1", ">i4", "u8", "?", "O"):
            cells = whole.astype(dtype)
            for array in (
                cells,
                np.asfortranarray(cells),
                cells.transpose(1, 0, 2)[::-2, :, 1::3],
                cells[1, 2, 3],
            ):
                with self.subTest(dtype=dtype, shape=np.shape(array)):
                    assert_array_equal(read(array)[0], np.asarray(array, float), strict=True)

    def test_a_model_indexes_rows_first(self) -> None:
        model = pmjit.Model("μ ~ Normal(A[1, 3], 1)", {"A": np.arange(6).reshape(2, 3)})
        assert_array_equal(model.gradient([0]), [2])

    def test_missing_cells(self) -> None:
        masked: Any = np.ma.array([1, 7, 3], mask=[False, True, False])
        nullable = pd.Series([1, None, 3], dtype="Int64")
        for value in ([1, None, 3], [1, NAN, 3], masked, nullable, [Decimal(1), pd.NA, 3]):
            self.assertEqual(pmjit.Model(MEAN, {"y": value}).variables["y[2]"].role, "missing")
        assert_array_equal(read([masked, masked + 1])[0], [[1, NAN, 3], [2, NAN, 4]])
        assert_array_equal(
            read(np.ma.array([[1, 2], [3, 4]], mask=np.array([[0, 1], [0, 0]], bool)).T)[0],
            [[1, 3], [NAN, 4]],
        )
        assert_array_equal(read(pd.Series([True, None], dtype="boolean"))[0], [1, NAN])

    def test_text_becomes_codes(self) -> None:
        text = ["é", None, "a", "é"]
        for value in (text, ["é", NAN, "a", "é"], pd.Series(text), pd.Series(text, dtype="string")):
            assert_array_equal(read(value)[0], [2, NAN, 1, 2])
            self.assertEqual(read(value)[1], ("a", "é"))
        self.assertEqual(read(np.array([b"y", b"x"]))[1], ("x", "y"))
        cells, labels = read(pd.Categorical(["low", None, "high"], ["low", "mid", "high"]))
        assert_array_equal(cells, [1, NAN, 3])
        self.assertEqual(labels, ("low", "mid", "high"))

    def test_bad_values_are_named(self) -> None:
        cases: list[tuple[Any, str]] = [
            ([[1, 2], [3]], "differ in length"),
            ([1, "a"], "mixes text"),
            ([1j], "complex"),
            ([10**30], "too large"),
            (np.array([2**64 - 1], "u8"), "too large"),
            ([2**53 + 1], "too large"),
            ({"a": 1}, "dict"),
            (np.zeros((1,) * 5), "4 axes"),
        ]
        for value, cause in cases:
            with self.subTest(cause), self.assertRaisesRegex(pmjit.Error, f"(?s)`y`.*{cause}"):
                pmjit.Model(MEAN, {"y": value})
        with self.assertRaisesRegex(pmjit.ArgumentError, "NUL"):
            read(["a\0b"])


class Sources(Case):
    def test_frames_files_and_dicts_combine(self) -> None:
        (self.folder / "x.csv").write_text("x\n3\n4\n")
        frame = pd.DataFrame({"body mass": [1.5, 2.5]}, index=[9, 2])
        model = pmjit.Model(
            "μ ~ Normal(0, s); body_mass ~ Normal(μ * x, 1)", [frame, self.folder / "x.csv", {"s": 2}]
        )
        assert_array_equal(model.gradient([0]), [1.5 * 3 + 2.5 * 4])
        with self.assertRaisesRegex(pmjit.Error, "`x`"):
            pmjit.Model(MEAN, [{"x": 1}, {"x": 2}])
        with self.assertRaises(OSError):
            pmjit.Model(MEAN, self.folder / "absent.csv")

    def test_a_bad_column_matters_only_if_it_is_used(self) -> None:
        frame = pd.DataFrame({"y": [1, 2], "due date": pd.to_datetime(["2020-01-01", "2021-01-01"])})
        self.assertEqual(pmjit.Model(MEAN, frame).dimension, 1)
        with self.assertRaisesRegex(pmjit.Error, "`due_date`.*dates or times"):
            pmjit.Model("due_date ~ Normal(0, 1)", frame)

    def test_columns_share_their_labels(self) -> None:
        games = pd.DataFrame({"home": list("bcdb"), "away": list("abcd"), "y": [1, 2, 3, 4]})
        assert_array_equal(pmjit.Model(GAMES, games).data["home"], [2, 3, 4, 2])
        coded = games.astype({"home": "category", "away": "category"})
        with self.assertRaisesRegex(pmjit.ModelError, r"labels=\[\['home', 'away'\]\]"):
            pmjit.Model(GAMES, coded)
        model = pmjit.Model(GAMES, coded, labels=[("home", "away")])
        self.assertEqual(model.labels["home"], model.labels["away"])
        numbered = {"home": [20, 30], "away": [10, 20], "y": [1, 2]}
        assert_array_equal(pmjit.Model(GAMES, numbered, labels=[("home", "away")]).data["home"], [2, 3])

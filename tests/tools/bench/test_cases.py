"""Finding cases, and translating their names and data."""

import tempfile
import unittest
from pathlib import Path

from tools.bench.cases import ascii_name, find_cases, nest, peer_data
from tools.bench.engine import PROGRAMS


class Cases(unittest.TestCase):
    def test_each_example_has_its_files(self) -> None:
        for case in find_cases(None, []):
            for path in (case.job.model, case.job.data, PROGRAMS / "stan" / f"{case.job.name}.stan"):
                self.assertTrue(path.exists(), path)

    def test_a_folder_of_cases(self) -> None:
        root = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        files = {
            "cases/a/model.pmj": "",
            "cases/a/data.json": "{}",
            "cases/b/model.pmj": "",
            "cases/b/expected.json": '{"data": "common.json", "tolerance": 1e-5}',
            "data/common.json": "{}",
        }
        for name, text in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text)
        found = [(case.job.data, case.tolerance) for case in find_cases(root / "cases", [])]
        self.assertEqual(found, [(root / "cases/a/data.json", 1e-9), (root / "data/common.json", 1e-5)])
        self.assertEqual([case.job.name for case in find_cases(root / "cases", ["b"])], ["b"])
        with self.assertRaisesRegex(ValueError, "no case is called c; there are: a b"):
            find_cases(root / "cases", ["c"])
        with self.assertRaisesRegex(ValueError, "holds no"):
            find_cases(root / "data", [])
        (root / "data/common.json").unlink()
        with self.assertRaisesRegex(ValueError, "b has no data"):
            find_cases(root / "cases", [])

    def test_names(self) -> None:
        names = {
            "μₕ₁": "mu_h1",
            "σᵦ": "sigma_beta",
            "lκ": "lkappa",
            "λ": "lambda",
            "ϕ": "phi",
            "Σ_a": "Sigma_a",
        }
        self.assertEqual({name: ascii_name(name) for name in names}, names)

    def test_data_gains_sizes_and_loses_booleans(self) -> None:
        data = peer_data({"Y₁": [[True, False]], "n": 2.5})
        self.assertEqual(repr(data), repr({"Y_1_rows": 1, "Y_1_columns": 2, "Y_1": [[1, 0]], "n": 2.5}))

    def test_columns_become_rows(self) -> None:
        self.assertEqual(nest([11, 21, 12, 22, 13, 23], [2, 3]), [[11, 12, 13], [21, 22, 23]])

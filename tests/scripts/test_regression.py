"""The regression tests cover every example, and are strict enough to be of use."""

import subprocess
import sys
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
REGRESSION = ROOT / "tests/regression"


class Regression(unittest.TestCase):
    def test_every_example_has_a_regression_test(self) -> None:
        tests = "".join(file.read_text() for file in REGRESSION.glob("*.prm"))
        against_exact_values = (ROOT / "tests/program/test_examples.py").read_text()
        for example in (ROOT / "parameters").glob("*.prm"):
            if f'"{example.stem}"' not in against_exact_values:
                self.assertTrue(f"include ../../parameters/{example.name}\n" in tests, example.name)

    def test_omega_or_rho_wrong_by_a_thousandth_is_caught(self) -> None:
        for name, setting in [("ramp", "Omega=0.5005"), ("ramp", "Rho=0.5005"),
                              ("ramp_degree_0", "Omega=0.5005"), ("ramp_patch", "Omega=1.001"),
                              ("split_sine", "Omega=0.5005")]:
            with self.subTest(name=name, setting=setting):
                result = subprocess.run(
                    [sys.executable, REGRESSION / "compare.py", REGRESSION / f"{name}.prm",
                     "--set", f"Stabilization/{setting}"], capture_output=True, text=True)
                self.assertEqual(result.returncode, 1)
                self.assertIn("errors.L2", result.stdout)
                self.assertNotIn("exit_status", result.stdout)

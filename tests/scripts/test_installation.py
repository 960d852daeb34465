"""The installed files work on their own, even after the prefix has moved."""

import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path


class Installation(unittest.TestCase):
    def call(self, *command: str | Path) -> str:
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.call("cmake", "--install", Path(os.environ["CUTWIND"]).parent, "--prefix", "first")
        self.prefix = (self.folder / "first").rename(self.folder / "second place")
        self.data = self.prefix / "share/cutwind"

    def test_the_program_runs_the_ramp_and_the_script_draws_it(self) -> None:
        self.call(self.prefix / "bin/cutwind", self.data / "parameters/ramp.prm")
        summary = json.loads((self.folder / "output/summary.json").read_text())
        self.assertAlmostEqual(summary["errors"]["L2"] / 8.52484e-4, 1, delta=1e-3)
        self.call(self.prefix / "bin/cutwind-plot", "output")
        self.assertTrue((self.folder / "output/solution.png").is_file())

    def test_an_example_finds_its_file(self) -> None:
        self.assertIn("hole", self.call(
            self.prefix / "bin/cutwind", self.data / "parameters/vessel.prm",
            "--set", "Mesh/Cell size=2", "--set", "Study/Kind=geometry"))

    def test_the_tutorial_builds_as_a_project_of_its_own(self) -> None:
        tutorial = shutil.copytree(self.data / "tutorial", self.folder / "tutorial")
        self.call("cmake", "-S", tutorial, "-B", "build", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.call("cmake", "--build", "build")
        self.assertEqual(self.call("build/ramp_tutorial"),
                         (tutorial / "ramp_tutorial.output").read_text())

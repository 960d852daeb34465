"""The step program against its reference output, and against the library.

The two share no code, so each checks the other's J0 + J1.
"""

import itertools
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "tutorial/step-dod"
CUTWIND = Path(os.environ["CUTWIND"])
STEP = CUTWIND.with_name("step-dod")


class StepDod(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def call(self, *command: object, status: int = 0) -> str:
        result = subprocess.run([str(word) for word in command], cwd=self.folder, text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(result.returncode, status, result.stdout)
        return result.stdout

    def step(self, settings: dict[str, object], status: int = 0) -> str:
        lines = []
        for path, value in settings.items():
            section, name = path.split("/")
            lines.append(f"subsection {section}\nset {name} = {value}\nend\n")
        (self.folder / "step.prm").write_text("".join(lines))
        return self.call(STEP, "step.prm", status=status)

    def library(self, file: str, settings: dict[str, object], cells: int) -> dict:
        self.call(CUTWIND, ROOT / "parameters" / file, "--output", "out", "--threads", 1,
                  "--set", "Output/Snapshots=0", "--set", f"Mesh/Cells={cells}",
                  *(word for item in settings.items() for word in ("--set", "%s=%s" % item)))
        return json.loads((self.folder / "out/summary.json").read_text())

    def compare(self, file: str, problem: dict[str, object], angle: int, degree: int,
                meshes: list[int]) -> None:
        table = self.step({**problem, "Problem/Ramp angle": angle,
                           "Discretization/Degree": degree,
                           "Discretization/Cells": ",".join(map(str, meshes))})
        rows = [line.split() for line in table.splitlines()[1:]]
        self.assertEqual([int(row[0]) for row in rows], meshes)
        for cells, dofs, _, stabilized, steps, _, _, error, _ in rows:
            summary = self.library(
                file, {"Constants/angle": angle, "Discretization/Degree": degree}, int(cells))
            self.assertGreater(int(stabilized), 0)
            self.assertEqual([int(dofs), int(stabilized), int(steps)],
                             [summary["dofs"], summary["stabilized_cells"], summary["steps"]])

            # Far below 0.1%, since a few small cells hold little of the error.
            self.assertAlmostEqual(float(error) / summary["errors"]["L2"], 1, delta=1e-5)

    def test_it_prints_its_reference_output_and_writes_its_files(self) -> None:
        (self.folder / "output").write_text(self.call(STEP, FOLDER / "step-dod.prm"))
        self.call("numdiff", "-V", "-r", "1e-6", FOLDER / "step-dod.output", "output")
        for cells in (20, 40, 80):
            self.assertIn('Name="u"', (self.folder / f"solution-{cells}.vtu").read_text())

    def test_its_errors_are_those_of_dod_trajectory(self) -> None:
        for angle, degree in itertools.product((20, 45), (0, 1)):
            with self.subTest(angle=angle, degree=degree):
                self.compare("ramp.prm", {}, angle, degree, [20, 40])

    def test_so_they_are_for_the_constant_velocity(self) -> None:
        # That file has the speed 2, which is the speed 1 for twice as long.
        self.compare("ramp_constant.prm", {"Problem/Shear": 0, "Problem/End time": 1}, 30, 1, [20])

    def test_it_blows_up_without_the_stabilization(self) -> None:
        self.assertIn("blew up", self.step(
            {"Stabilization/Threshold": 0, "Discretization/Cells": 40}, status=1))

    def test_it_refuses_an_element_that_its_basis_cannot_resolve(self) -> None:
        self.assertIn("too small", self.step(
            {"Problem/Ramp angle": 45, "Problem/Ramp start": 0.2000001}, status=1))

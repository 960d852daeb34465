"""The default mesh follows the fluid's thickness, and the breakthrough curve knows its error."""

import json
import re
import signal
import subprocess

import numpy as np

import curve_estimates
from program import ProgramTest, command, numbers, table


class Channel(ProgramTest):
    def write(self, fluid, *lines):
        np.save(self.scratch / "shape.npy", fluid.transpose().astype("u1"))
        self.file = self.scratch / "run.prm"
        self.file.write_text("".join(f"set {line}\n" for line in [
            "Geometry/File = shape.npy", "Geometry/Fluid = 1", "Geometry/Voxel walls = steps",
            "Flow/Model = stokes", "Problem/Inflow = 1", "Time stepping/Pore volumes = 1",
            "Output/Snapshots = 0", *lines]))

    def write_channel(self, width, length=32, margin=2):
        self.write(np.pad(np.ones((length, width), bool), [(0, 0), (margin, margin)]))

    def solve(self, *settings, flags=(), **options):
        self.printed = self.cutwind(*settings, file=self.file, flags=["--threads", "1", *flags],
                                    **options)
        return json.loads((self.output / "summary.json").read_text())

    def cells(self):
        return [int(n) for n in re.search(r"Mesh: (.*?) cells", self.printed)[1].split(" x ")]


class DefaultMesh(Channel):
    def test_it_follows_the_thickness_and_not_the_box(self):
        for width, length, margin in [(32, 512, 16), (32, 512, 496), (64, 2048, 32)]:
            self.write_channel(width, length, margin)
            summary = self.solve("Study/Kind=geometry")
            self.assertAlmostEqual(summary["cells_across"], 16)
            self.assertIn("16 cells span", self.printed)
            self.assertEqual(summary["warnings"], [])
        self.assertAlmostEqual(self.solve("Study/Kind=flow")["cells_across"], 4)

    def test_one_deep_pixel_is_divided(self):
        # A duct of 20 x 10 has the mean speed 0.05717 * 10^2 dp / (mu L).
        self.write_channel(20, 40)
        summary = self.solve("Study/Kind=flow", "Dimension=3", "Geometry/Scale=1, 1, 10")
        self.assertGreaterEqual(self.cells()[2], 3)
        self.assertAlmostEqual(summary["flow"]["permeability"] / (5.717 * 20 / 24), 1, delta=0.02)

    def test_a_fine_grained_scan_starts_from_cells_of_several_voxels(self):
        x, y, z = np.indices((48, 48, 48))
        self.write((np.sin(x * 0.6) + np.sin(y * 0.7) + np.sin(z * 0.8) > 0.5))
        self.solve("Study/Kind=geometry", "Discretization/Degree=0", "Flow/Model=given")
        self.assertEqual(self.cells(), [12, 12, 12])
        self.solve("Study/Kind=flow", "Flow/Model=darcy", "Flow/Degree=1", "Flow/Accuracy=none")
        self.assertEqual(self.cells(), [6, 6, 6])


class CurveError(Channel):
    def error_of_slit(self):
        y = curve_estimates.ACROSS
        exact = curve_estimates.streamlines(y * (1 - y), 1 + 0 * y)
        rows = np.loadtxt(self.output / "breakthrough.csv", delimiter=",", skiprows=1)
        return abs(rows[:, 2] - exact(rows[:, 1])).max()

    def test_the_estimate_covers_the_error(self):
        found = curve_estimates.tally([curve_estimates.measure(seed, self.scratch)
                                       for seed in range(200, 207)])
        self.assertGreater(found["covered"], 0.85, found)
        self.assertGreater(found["lowest ratio"], 0.5, found)
        self.assertLess(found["median ratio"], 5, found)

    def test_a_large_error_gets_a_warning_whose_remedy_helps(self):
        self.write_channel(8)
        summary = self.solve()
        error = summary["breakthrough"]["error"]
        self.assertRegex(self.printed, r"c ± 0\.\d+")
        remedy = re.search(r"breakthrough curve.*set (Mesh/Cells = \d+, \d+) with (.*) and (.*)\.$",
                           summary["warnings"][0])
        missed = self.error_of_slit()
        self.assertGreater(error, missed)
        self.assertIn("error", self.solve(*remedy.groups())["breakthrough"])
        self.assertLess(self.error_of_slit(), 0.9 * missed)

        # The estimate has the unit of c, and the limit follows it.
        summary = self.solve("Problem/Inflow=1e-3")
        self.assertAlmostEqual(summary["breakthrough"]["error"] / error, 1e-3, delta=1e-5)
        self.assertEqual(len(summary["warnings"]), 1)
        summary = self.solve("Problem/Inflow=100", "Flow/Rate=8", "Problem/Diffusivity=1")
        self.assertEqual(summary["warnings"], [])

    def test_it_can_be_asked_for_and_switched_off(self):
        self.write_channel(8)
        for settings, has_estimate in [(["Study/Curve error=false"], False),
                                       (["Mesh/Cells=8"], False),
                                       (["Mesh/Cells=8", "Study/Curve error=true"], True)]:
            self.assertEqual("error" in self.solve(*settings)["breakthrough"], has_estimate)

    def test_a_companion_that_fails_loses_nothing(self):
        self.file = self.scratch / "run.prm"
        self.file.write_text("set Flow/Model = darcy\nset Time stepping/Pore volumes = 0.2\n")
        summary = self.solve("Mesh/Cells=8", "Study/Curve error=true", "Problem/Inflow=1",
                             "Boundaries/Inlets=x-min",
                             "Boundaries/Outlets=where x > 0.999 && abs(y - 5 / 16) < 0.062")
        self.assertIsNone(summary["breakthrough"]["error"])
        self.assertRegex(summary["warnings"][-1], "no estimate.*narrower than a face")
        self.assertTrue((self.output / "breakthrough.csv").exists())

    def test_ranks_and_resumed_runs_agree(self):
        self.write_channel(8)
        error = self.solve(ranks=2)["breakthrough"]["error"]
        unbroken = self.solve("Output/Checkpoint interval=100")
        self.assertAlmostEqual(unbroken["breakthrough"]["error"], error, delta=1e-6)
        expected = numbers(self.output)
        self.assertEqual(self.solve(flags=["--resume"])["warnings"], unbroken["warnings"])
        self.assertEqual(numbers(self.output), expected)

        (self.output / "breakthrough.csv").unlink()
        self.assertIsNone(self.solve(flags=["--resume"])["breakthrough"]["error"])

    def test_each_member_of_a_sweep_has_its_own(self):
        self.write_channel(8, 16)
        self.file.write_text("set Constants = a=1\n" + self.file.read_text())
        self.cutwind("Problem/Inflow=a", "Study/Sweep=a=1, 2", file=self.file)
        one, two = (float(row["breakthrough.error"]) for row in table(self.output / "sweep.csv"))
        self.assertAlmostEqual(two / one, 2, delta=0.01)

        # The companion has left no file.
        self.cutwind("Study/Curve error=false", file=self.file, output=self.scratch / "plain")
        self.assertEqual(*({path.name for path in folder.iterdir()}
                           for folder in (self.output / "a=1", self.scratch / "plain")))

    def test_a_signal_stops_the_companion(self):
        self.write_channel(8)
        long = "Time stepping/Pore volumes=60"
        with subprocess.Popen(command(self.file, self.output, long, flags=["--threads", "1"]),
                              text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT) as process:
            next(line for line in process.stdout if "coarser mesh" in line)
            process.send_signal(signal.SIGINT)
            self.assertRegex(process.communicate()[0], r"Stopped at step (\d+) of \1,")
        self.assertEqual(process.returncode, 1)
        self.assertGreater(self.solve(long, flags=["--resume"])["breakthrough"]["error"], 0.05)

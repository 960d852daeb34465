"""The studies "geometry" and "flow", and a run's breakthrough curve."""

import json
import re
import shutil

from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from program import ProgramTest, numbers, table

# Darcy flow through the channel 0.2 < y < 0.7 of a box of 2 x 1 is uniform. Its speed is
# K dp / (mu L) = 1.5, so Q = 0.75, V = 1 and mu Q L / (A dp) = K / 2.
CHANNEL = """
set Constants = K=3
subsection Mesh
  set Upper corner = 2, 1
  set Cells        = 32, 16
end
subsection Geometry
  set Level set = abs(y-0.45)-0.25
end
subsection Flow
  set Model         = darcy
  set Permeability  = K
  set Viscosity     = 4
  set Pressure drop = 4
end
subsection Problem
  set Inflow = 1
end
subsection Time stepping
  set Pore volumes = 2
end
"""
TWO_OUTLETS = "Boundaries/Outlets=where x > 1.999 && y < 0.5; x-max"


class Channel(ProgramTest):
    def solve(self, *settings, **options):
        file = self.scratch / "channel.prm"
        file.write_text(CHANNEL)
        return self.cutwind(*settings, file=file, **options)

    def files(self):
        return sorted(file.name for file in self.output.iterdir())

    def test_geometry_lists_the_sides_whatever_the_inlets(self):
        printed = self.solve("Study/Kind=geometry", "Boundaries/Inlets=y-max")
        self.assertIn("set Inlets  = x-min\n  set Outlets = x-max\n", printed)
        self.assertEqual(self.files(), ["geometry.vtu", "log.txt", "openings.csv", "resolved.prm",
                                        "summary.json"])
        rows = table(self.output / "openings.csv")
        self.assertEqual([(row["part"], float(row["x"])) for row in rows],
                         [("x-min", 0), ("x-max", 2)])
        for row in rows:
            self.assertAlmostEqual(float(row["area"]), 0.5, delta=1e-12)
        summary = numbers(self.output)
        self.assertAlmostEqual(summary["porosity"], 0.5, delta=1e-12)
        self.assertFalse({"steps", "flow.rate"} & set(summary))

    def test_flow_replaces_the_files_of_other_studies(self):
        self.solve("Study/Kind=geometry")
        self.solve("Output/Snapshots=1")
        printed = self.solve("Study/Kind=flow", ranks=2)
        self.assertIn("mu Q L / (A dp) = 1.5 ± ", printed)
        self.assertEqual(self.files(), ["flow.0.vtu", "flow.1.vtu", "flow.pvtu", "log.txt",
                                        "resolved.prm", "summary.json"])
        summary = numbers(self.output)
        for key, value in [("flow.rate", 0.75), ("flow.pressure_drop", 4), ("flow.imbalance", 0),
                           ("flow.permeability", 1.5), ("connected_volume", 1)]:
            self.assertAlmostEqual(summary[key], value, delta=1e-6, msg=key)
        seconds = json.loads((self.output / "summary.json").read_text())["seconds"]
        self.assertTrue(0 < seconds["flow"] < seconds["setup"])

    def test_sweeps(self):
        self.solve("Study/Kind=flow", "Study/Sweep=K = 1, 5")
        for row, expected in zip(table(self.output / "sweep.csv"), [0.5, 2.5], strict=True):
            self.assertAlmostEqual(float(row["flow.permeability"]), expected, delta=1e-6)
        self.solve("Study/Kind=geometry", "Study/Sweep=K = 0.3, 0.8", "Geometry/Level set=y-K")
        for row in table(self.output / "sweep.csv"):
            self.assertAlmostEqual(float(row["porosity"]), float(row["value"]), delta=1e-12)

    def test_a_front_arrives_after_one_pore_volume(self):
        # A limiter would move the outlets' values between the steps, and so the mean time.
        self.solve(TWO_OUTLETS, "Discretization/Limiter=none")
        rows = table(self.output / "breakthrough.csv")
        summary = numbers(self.output)
        self.assertEqual(list(rows[0]), ["time", "pore_volumes", "c", "c_1", "c_2"])
        self.assertEqual(len(rows), summary["steps"] + 1)
        self.assertAlmostEqual(float(rows[-1]["pore_volumes"]), 2, delta=1e-12)
        self.assertAlmostEqual(summary["breakthrough.mean_time"], 4 / 3, delta=1e-5)
        for row in ({key: float(value) for key, value in row.items()} for row in rows):
            self.assertAlmostEqual(row["c"], 0.6 * row["c_1"] + 0.4 * row["c_2"], delta=1e-6)
            if abs(row["pore_volumes"] - 1) > 0.3:
                self.assertAlmostEqual(row["c"], row["pore_volumes"] > 1, delta=0.01)
        self.assertEqual(summary["breakthrough.final"],
                         [float(rows[-1]["c_1"]), float(rows[-1]["c_2"])])

    def test_divided_cells_and_the_flow_survive_a_resume(self):
        settings = ["Geometry/Level set=0.01-abs(y-0.4-0.1*x)", "Geometry/Subdivisions=8",
                    "Flow/Model=stokes", "Flow/Permeability=1", "Time stepping/Pore volumes=0.2",
                    "Output/Checkpoint interval=20"]
        self.solve(*settings)
        expected = numbers(self.output)
        self.assertGreater(expected["divided_cells"], 10)
        self.assertIn("Reading the flow", self.solve(*settings, flags=["--resume"], ranks=2))
        self.assert_close(numbers(self.output), expected, 1e-9)

    def test_snapshots_at_given_times_leave_the_run_alone(self):
        settings = ["Problem/Exact solution=x-1.5*t", "Problem/Inflow=", "Output/Snapshots=0"]
        self.solve(*settings)
        expected = numbers(self.output)
        printed = self.solve(*settings[:2], "Output/Times=0.7, 0, 0.1234, 0.1235, 9")
        self.assertIn("no snapshots after", printed)
        self.assertEqual(numbers(self.output), expected)
        self.assertEqual(re.findall('timestep="(.*?)"', (self.output / "solution.pvd").read_text()),
                         ["0", "0.1234", "0.1235", "0.7"])

        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(self.output / "solution-0001.vtu"))
        reader.Update()
        for error in reader.GetOutput().GetPointData().GetArray("error").GetRange():
            self.assertAlmostEqual(error, 0, delta=1e-6)

    def test_the_curve_survives_a_resume(self):
        settings = [TWO_OUTLETS, "Output/Checkpoint interval=70"]
        self.solve(*settings)
        reference = shutil.copytree(self.output, self.scratch / "reference")
        (self.output / "checkpoint.previous").replace(self.output / "checkpoint")
        self.assertIn("Resuming", self.solve(*settings, flags=["--resume"]))
        for name in ("breakthrough.csv", "solution.pvd", "solution-0010.vtu"):
            self.assertEqual((self.output / name).read_bytes(), (reference / name).read_bytes())
        self.assertEqual(numbers(self.output), numbers(reference))

        (self.output / "breakthrough.csv").unlink()
        self.assertIn("breakthrough.csv starts after this step",
                      self.solve(*settings, flags=["--resume"]))
        self.assertEqual(numbers(self.output), numbers(reference))

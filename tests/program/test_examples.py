"""The examples on files, on coarse meshes, against what holds for any shape."""

import math
import re
import shutil

from laws import summary as law_summary
from program import PARAMETERS, ProgramTest, numbers, table

COARSE = {"vessel": "Mesh/Cell size=2", "micromodel": "Mesh/Cells=40, 20",
          "grains": "Mesh/Cells=8, 6, 6"}


class Examples(ProgramTest):
    def test_all_are_listed(self):
        self.assertCountEqual([*COARSE, "capsule"], [file.stem for file in PARAMETERS.glob("*.prm")
                                                     if "set File" in file.read_text()])

    def test_the_capsule_has_a_pitot_pressure(self):
        printed = self.cutwind("Mesh/Cell size=0.2", "Output/Snapshots=0",
                               file=PARAMETERS / "capsule.prm")
        self.assertNotIn("Warning", printed)
        # Rayleigh's formula at Mach 3. The probe lies near the stagnation point.
        self.assertAlmostEqual(float(table(self.output / "probes.csv")[-1]["pressure_1"]) / 12.061,
                               1, delta=0.05)
        self.assertLess(abs(law_summary(self.output)["conserved"]["energy"]["defect"]), 1e-9)

    def test_the_tracer_fills_the_connected_fluid(self):
        for name, mesh in COARSE.items():
            with self.subTest(name):
                # The grains' coarse mesh alone would rightly be warned of.
                printed = self.cutwind(mesh, "Flow/Accuracy=0.1", "Time stepping/Pore volumes=4",
                                       "Output/Snapshots=0", file=PARAMETERS / f"{name}.prm")
                self.assertNotIn("Warning", printed)
                summary = numbers(self.output)
                volume, rate = summary["connected_volume"], summary["flow.rate"]
                self.assertLess(abs(summary["mass.defect"]), 1e-12 * volume)
                self.assertLess(summary["flow.imbalance"], 1e-12)
                self.assertTrue(-1e-9 < summary["values.min"] <= summary["values.max"] < 1 + 1e-9)

                # The mean time is V / Q, but for the corners that the tracer has yet to reach.
                self.assertAlmostEqual(summary["breakthrough.mean_time"] * rate / volume, 1,
                                       delta=0.03)
                curve = [float(row["c"]) for row in table(self.output / "breakthrough.csv")]
                self.assertAlmostEqual(sum(1 - c for c in curve[1:]) * summary["time_step"]
                                       / summary["breakthrough.mean_time"], 1, delta=0.01)

    def test_the_examples_with_further_terms(self):
        def solve(name, *settings):
            printed = self.cutwind(*settings, "Output/Snapshots=0", file=PARAMETERS / f"{name}.prm")
            self.assertNotIn("Warning", printed)
            summary = numbers(self.output)
            self.assertLess(abs(summary["mass.defect"]), 1e-12 * summary["domain_volume"])
            return summary

        self.assertLess(solve("swirl", "Mesh/Cells=32", "Constants/T=1")["errors.Linf"], 2e-3)
        self.assertAlmostEqual(solve("taylor", "Mesh/Cell size=0.05")["mass.final"], 0.04,
                               delta=1e-4)

        # The integral of Q a(t) over the injection.
        self.assertAlmostEqual(
            solve("vessel_pulsing", COARSE["vessel"], "Time stepping/Pore volumes=0.4")
            ["mass.inflow"], 1000 * (0.2 + 0.8 * 0.4 / math.pi), delta=0.1)
        grains = solve("grains_stokes", COARSE["grains"], "Time stepping/Pore volumes=8")
        self.assertAlmostEqual(grains["breakthrough.mean_time"] * 1e-11
                               / grains["connected_volume"], 1, delta=0.02)

    def test_only_inertia_stirs_the_mixer(self):
        def inner_half(*settings):
            """The most dye at some points in the inner half of the outlet."""
            name = "mixer"
            self.assertNotIn("Warning", self.cutwind(
                *settings, "Mesh/Cell size=1/6", "Output/Snapshots=0",
                "Output/Probes=1.6, -0.9, 0.2; 1.6, -0.9, 0.4; 1.7, -0.9, 0.3",
                file=PARAMETERS / f"{name}.prm"))
            self.assertAlmostEqual(numbers(self.output)["breakthrough.final"][0], 0.5, delta=0.05)
            row = table(self.output / "probes.csv")[-1]
            return max(float(row[f"solution_{n}"]) for n in (1, 2, 3))

        self.assertGreater(inner_half(), 0.3)
        self.assertLess(inner_half("Flow/Model=stokes", "Flow/Density=none"), 0.05)

    def test_the_properties_in_a_sweep_of_the_size(self):
        name = "grains_properties"
        self.cutwind("Study/Sweep=n=12, 16", "Flow/Accuracy=0.3", "Mesh/Cell size=80",
                     file=PARAMETERS / f"{name}.prm")
        for row, n in zip(table(self.output / "sweep.csv"), [12, 16], strict=True):
            self.assertAlmostEqual(float(row["domain_volume"]) / float(row["porosity"])
                                   / (20 * n)**3, 1)
            for axis in "xyz":
                # No path is shorter than the straight one.
                self.assertGreater(float(row[f"properties.tortuosity_{axis}"]), 1)

    def test_what_geometry_prints_can_be_pasted(self):
        file = self.scratch / "own.prm"
        file.write_text(f"subsection Geometry\nset File = {PARAMETERS}/shapes/vessel.stl\nend\n")
        printed = self.cutwind(COARSE["vessel"], "Study/Kind=geometry", file=file)

        # The radii of the ends, from scripts/lib/make_shapes.py.
        holes = [row for row in table(self.output / "openings.csv") if row["kind"] == "hole"]
        for area, radius in zip(sorted(float(row["area"]) for row in holes), [1.4, 1.5, 1.7, 2.6],
                                strict=True):
            self.assertAlmostEqual(area / (math.pi * radius**2), 1, delta=0.05)

        file.write_text(file.read_text() + re.search("subsection.*?end\n", printed, re.S)[0])
        self.cutwind(COARSE["vessel"], "Flow/Model=darcy", "Time stepping/Pore volumes=0.1",
                     file=file)
        self.assertEqual(len(numbers(self.output)["breakthrough.final"]), 3)

    def test_validate_refuses_a_part_that_the_file_lacks(self):
        file = PARAMETERS / "vessel.prm"
        self.cutwind(file=file, flags=["--validate"])
        self.assertIn('"inlet" matches no part', self.cutwind(
            "Boundaries/Inlets=inlet", file=file, flags=["--validate"], status=2))

    def test_a_changed_file_is_refused_on_resume(self):
        copy = shutil.copytree(PARAMETERS, self.scratch / "parameters")
        settings = [COARSE["vessel"], "Time stepping/Pore volumes=0.1", "Flow/Model=stokes",
                    "Output/Checkpoint interval=5"]
        self.cutwind(*settings, file=copy / "vessel.prm")
        self.assertIn("Resuming", self.cutwind(*settings, file=copy / "vessel.prm",
                                               flags=["--resume"]))
        before = {file: file.read_bytes() for file in self.output.iterdir()}

        # The last bit of the first vertex's x.
        surface = bytearray((copy / "shapes/vessel.stl").read_bytes())
        surface[96] ^= 1
        (copy / "shapes/vessel.stl").write_bytes(surface)
        self.assertIn("Geometry/File", self.cutwind(*settings, file=copy / "vessel.prm",
                                                    flags=["--resume"], status=2))
        self.assertEqual({file: file.read_bytes() for file in self.output.iterdir()}, before)

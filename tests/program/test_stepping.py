"""Flows that change in time, long steps, and the limiter that a computed flow gets."""

import json
import math
import re
import shutil

from program import ProgramTest, numbers, table

# Darcy flow through 0 < y < 0.45 has the speed 1, so V / Q = 1.
CHANNEL = """
set Mesh/Cells         = 32, 4
set Geometry/Level set = y - 0.45
set Flow/Model         = darcy
set Problem/Inflow     = 1
set Output/Snapshots   = 0
"""

HEATING = """
set Dimension              = 1
set Mesh/Cells             = 64
set Problem/Velocity       = 0
set Problem/Diffusivity    = 0.01
set Problem/Exact solution = exp(-10*x)*sin(2*t - 10*x)
set Boundaries/Fixed value = x-min; x-max
set Time stepping/End time = 20
set Output/Snapshots       = 0
"""

# The fluid moves by 2 sin(t) + t / 10.
TIDE = ["Problem/Velocity factor=0.1 + 2*cos(t)", "Time stepping/End time=2.8"]
IMPLICIT = ["Time stepping/Scheme=theta", "Time stepping/Time step=0.1"]


class Stepping(ProgramTest):
    def solve(self, *settings, text=CHANNEL, **options):
        file = self.scratch / "problem.prm"
        file.write_text(text)
        self.printed = self.cutwind(*settings, file=file, **options)
        return numbers(self.output) if options.get("status", 0) == 0 else None

    def curve(self):
        return [{key: float(value) for key, value in row.items()}
                for row in table(self.output / "breakthrough.csv")]

    def assert_resumes(self, *settings, **options):
        expected = self.solve(*settings, **options)
        reference = shutil.copytree(self.output, self.scratch / "reference")
        (self.output / "checkpoint.previous").replace(self.output / "checkpoint")
        self.assertEqual(self.solve(*settings, flags=["--resume"], **options), expected)
        self.assertIn("Resuming", self.printed)
        for file in reference.glob("*.csv"):
            self.assertEqual((self.output / file.name).read_bytes(), file.read_bytes())
        return expected

    def test_a_computed_flow_is_bounded_by_default(self):
        self.assertLess(self.solve("Time stepping/Pore volumes=0.5")["values.max"], 1 + 1e-12)
        self.assertGreater(self.solve("Time stepping/Pore volumes=0.5",
                                      "Discretization/Limiter=none")["values.max"], 1.01)

    def test_bounds_holds_with_long_steps_and_spares_a_sealed_pore(self):
        pore = ["Geometry/Level set=min(y - 0.45, hypot(x - 0.5, y - 0.8) - 0.15)", "Mesh/Cells=32"]
        washout = ["Problem/Inflow=0", "Problem/Initial condition=1"]
        for data, ranks in ([], 1), ([], 2), (washout, 1):
            summary = self.solve(*pore, *IMPLICIT, *data, "Time stepping/Pore volumes=3",
                                 ranks=ranks)
            self.assertGreater(summary["means.min"], -1e-12)
            self.assertLess(summary["means.max"], 1 + 1e-12)
            self.assertLess(abs(summary["mass.defect"]), 1e-12)
            self.assertEqual(summary["mass.produced"], 0)
            self.assertAlmostEqual(abs(summary["mass.final"] - summary["mass.initial"]), 0.45,
                                   delta=1e-5)

    def test_pore_volumes_follow_the_factor(self):
        for factor, integral in [("2", lambda t: 2 * t), ("t", lambda t: t * t / 2),
                                 ("1 + sin(9*t)", lambda t: t + (1 - math.cos(9 * t)) / 9),
                                 ("3*(t > 5)", lambda t: 3 * max(t - 5, 0))]:
            with self.subTest(factor):
                summary = self.solve(f"Problem/Velocity factor={factor}",
                                     "Time stepping/Pore volumes=2")
                self.assertAlmostEqual(summary["mass.inflow"] / 0.45, 2, delta=1e-3)
                curve = self.curve()
                self.assertAlmostEqual(curve[-1]["pore_volumes"], 2, delta=1e-8)
                for row in curve:
                    self.assertAlmostEqual(row["pore_volumes"], integral(row["time"]), delta=1e-6)

        for factor in ("0", "cos(t)", "exp(-t)"):
            self.solve(f"Problem/Velocity factor={factor}", "Time stepping/Pore volumes=2",
                       status=2)
            self.assertIn("does not reach 2 pore volumes", self.printed)

    def test_the_mean_is_one_pore_volume_with_any_factor(self):
        settings = ["Problem/Velocity factor=if(t < 2, 0.1, 2) + t/10",
                    "Time stepping/Pore volumes=3", "Output/Checkpoint interval=50"]
        for flags in ([], ["--resume"]):
            self.solve(*settings, flags=flags)
            mean = re.search(r"mean in pore volumes (\S+)", self.printed)[1]
            self.assertAlmostEqual(float(mean), 1, delta=2e-3)
        self.assertIn("Resuming", self.printed)

    def test_the_inlets_data_does_not_enter_at_the_outlet(self):
        self.solve("Problem/Velocity factor=0.1 + sin(10*t)", "Time stepping/End time=2")
        self.assertLess(max(row["c"] for row in self.curve()), 1e-6)

    def test_what_has_left_comes_back(self):
        # A ramp leaves the channel altogether, and returns.
        ramp = ["Problem/Initial condition=1 - x", "Problem/Inflow=1 + 2*sin(t) + t/10", *TIDE]
        summary = self.assert_resumes(*ramp, "Output/Checkpoint interval=100")
        for row in self.curve():
            self.assertAlmostEqual(row["c"], row["pore_volumes"], delta=2e-3)
        self.assertLess(abs(summary["mass.defect"]), 1e-12)

        # Near the end, the outlet's cells are cut and lie on several ranks.
        shutil.rmtree(self.output)
        wide = [*ramp, "Mesh/Cells=8, 32", "Geometry/Level set=abs(y - 0.5) - 0.2503"]
        alone = self.solve(*wide)
        self.assertAlmostEqual(self.solve(*wide, ranks=3)["mass.final"], alone["mass.final"],
                               delta=1e-7)

    def test_divided_steps_resume_bit_for_bit(self):
        summary = self.assert_resumes("Output/Checkpoint interval=7", text=HEATING)
        self.assertIn("rkl2", self.printed)
        self.assertLess(summary["errors.Linf"], 6e-3)

    def test_a_long_run_says_where_its_step_is_set(self):
        self.solve("Mesh/Cells=8", "Flow/Model=given", "Problem/Velocity=1 + 200*y; 0",
                   "Time stepping/End time=5")
        notes = json.loads((self.output / "summary.json").read_text())["notes"]
        self.assertRegex(notes[-1], r"takes \d+ steps.*set near \(.*, 0\.4375\).*Scheme = theta")

"""The flow knows its error, and refines itself until that is small."""

import json

import numpy as np

import estimates
from generated import exact
from program import ProgramTest, numbers


def flat(folder):
    return {key: value for key, value in numbers(folder).items() if isinstance(value, (int, float))}


class Refinement(ProgramTest):
    def write(self, fluid, *lines):
        np.save(self.scratch / "shape.npy", fluid.transpose().astype("u1"))
        self.file = self.scratch / "flow.prm"
        self.file.write_text("".join(f"set {line}\n" for line in [
            "Geometry/File = shape.npy", "Geometry/Fluid = 1", "Geometry/Voxel walls = steps",
            "Flow/Model = stokes", "Output/Snapshots = 0", *lines]))

    def solve(self, *settings, **options):
        self.printed = self.cutwind(*settings, file=self.file, **options)
        return json.loads(((options.get("output") or self.output) / "summary.json").read_text())

    def write_screen(self, place, *lines):
        """A slot of 4 in a period of 32."""
        fluid = np.ones((96, 32), bool)
        fluid[place] = abs(np.arange(32) - 15.5) < 2
        self.write(fluid, "Boundaries/Symmetry = y-min; y-max", *lines)

    def test_the_estimate_covers_the_error(self):
        rows = [row for seed in range(12) for row in estimates.measure(seed, self.scratch)]
        found = estimates.tally(rows)
        self.assertGreaterEqual(found["covered"], 0.9, found)
        self.assertGreater(found["lowest ratio"], 0.5, found)
        self.assertGreater(found["sharp"], 0.5, found)

    def test_a_slot_is_right_wherever_its_plate_lies(self):
        self.write_screen(40, "Study/Kind = flow")
        truth = self.solve("Flow/Accuracy=0.002")["flow"]["rate"]
        self.assertAlmostEqual(truth * exact.slot(4, 32, 1), 1, delta=0.05)
        for place in (40, 43, 47):
            self.write_screen(place, "Study/Kind = flow")
            summary = self.solve()
            self.assertLessEqual(abs(summary["flow"]["rate"] / truth - 1), summary["flow"]["error"])
            self.assertLessEqual(summary["flow"]["error"], 0.05)
            self.assertEqual(summary["warnings"], [])
            self.assertRegex(self.printed, r"dp\) = \S+ ± [\d.]+%")

    def test_a_given_mesh_is_kept_and_a_limit_is_told(self):
        self.write_screen(43, "Study/Kind = flow", "Mesh/Cell size = 16")
        summary = self.solve()
        self.assertEqual(len(summary["flow"]["rounds"]), 1)
        self.assertRegex(summary["warnings"][0], "estimated error.*Flow/Accuracy = 0.05")

        summary = self.solve("Flow/Accuracy=1e-6", "Output/Memory limit=3e8")
        self.assertRegex(summary["warnings"][0], "Flow/Accuracy: .* is still")
        self.assertLess(summary["flow"]["error"], 0.01)

    def test_a_refined_flow_carries_a_tracer_on_any_ranks(self):
        x, y, z = np.indices((40, 12, 8))
        rough = np.sin(0.7 * x + y) + np.sin(0.9 * y + 0.3 * x) + np.sin(z + 0.4 * x) < 0.6
        for fluid, model, size, accuracy in [(rough, "darcy", 4, 0.15), (rough, "stokes", 4, 0.1),
                                             (np.tile(rough[:, :, 1], (1, 3)), "stokes", 3, 0.01)]:
            with self.subTest(model=model, dimension=fluid.ndim):
                self.write(fluid, f"Flow/Model = {model}", f"Mesh/Cell size = {size}",
                           f"Flow/Accuracy = {accuracy}", "Problem/Exact solution = 1",
                           "Discretization/Limiter = none", "Time stepping/Pore volumes = 0.2")
                alone = self.solve()
                self.assertGreater(len(alone["flow"]["rounds"]), 1)
                self.assertLess(alone["errors"]["Linf"], 1e-9)
                self.assertLess(abs(alone["mass"]["defect"]), 1e-12 * alone["mass"]["final"])
                self.assertAlmostEqual(alone["flow"]["rate"]
                                       / alone["flow"]["rounds"][-1]["conductance"], 1, 3)
                for ranks in (2, 3):
                    flow = self.solve(ranks=ranks)["flow"]
                    self.assertEqual(flow["elements"], alone["flow"]["elements"])
                    self.assertAlmostEqual(flow["rate"] / alone["flow"]["rate"], 1, delta=1e-6)

    def test_a_refined_flow_resumes(self):
        self.write_screen(43, "Mesh/Cell size = 8", "Flow/Accuracy = 0.02", "Problem/Inflow = 1",
                          "Time stepping/Pore volumes = 0.8", "Output/Checkpoint interval = 100")
        unbroken = self.solve()
        expected = flat(self.output)
        self.assertEqual(self.solve(flags=["--resume"])["flow"], unbroken["flow"])
        self.assertIn("Reading the flow", self.printed)
        self.assertEqual(flat(self.output), expected)
        self.solve(flags=["--resume"], ranks=2)
        self.assertAlmostEqual(flat(self.output)["mass.final"] / expected["mass.final"], 1, 9)

"""Which way a flow goes, where it enters, and that its solver stops on the result."""

import json

import numpy as np
from PIL import Image

from program import ProgramTest, table


class Passages(ProgramTest):
    def flow(self, *settings, solid=None, **options):
        """A flow study, on a picture if its solid pixels are given. Sets what was printed."""
        lines = ["Study/Kind = flow", "Flow/Model = darcy"]
        if solid is not None:
            Image.fromarray(solid.astype("u1") * 255).save(self.scratch / "shape.png")
            lines += ["Geometry/File = shape.png", "Geometry/Fluid = 0",
                      "Geometry/Voxel walls = steps"]
        file = self.scratch / "flow.prm"
        file.write_text("".join(f"set {line}\n" for line in lines))
        self.printed = self.cutwind(*settings, file=file, **options)
        summary = self.output / "summary.json"
        return json.loads(summary.read_text()) if summary.exists() else None

    def test_the_direction(self):
        # Layers along x: the arithmetic mean that way, and the harmonic mean across.
        layers = ["Flow/Permeability=if(y < 0.5, 1, 3)", "Mesh/Cells=4"]
        for settings, axis in [([], "x"), (["Flow/Direction=y"], "y"),
                               (["Boundaries/Inlets=y-min"], "y"),
                               (["Boundaries/Outlets=y-min"], "y"),
                               (["Mesh/Periodic=y, x"], "x"), (["Mesh/Periodic=y"], "y"),
                               (["Mesh/Periodic=x, y", "Flow/Direction=y"], "y"),
                               (["Mesh/Periodic=y", "Flow/Direction=x"], "x")]:
            with self.subTest(settings):
                flow = self.flow(*layers, *settings)["flow"]
                self.assertAlmostEqual(flow["permeability"], {"x": 2, "y": 1.5}[axis], 6)
                self.assertEqual(flow["direction"], axis)
                self.assertRegex(self.printed, f"(along|period in) {axis}")
        for settings in (["Flow/Direction=z"], ["Flow/Direction=y", "Boundaries/Inlets=x-min"]):
            self.flow(*settings, status=2)
            self.assertIn("Flow/Direction", self.printed)

    def test_each_opening_is_reported(self):
        summary = self.flow("Mesh/Cells=4", "Flow/Pressure drop=2", "Problem/Diffusivity=0",
                            "Boundaries/Outlets=where x > 0.99 && y < 0.25; x-max",
                            "Boundaries/Fixed value=y-min")
        found = [(opening["part"][:5], round(opening["area"], 9), round(opening["rate"], 6),
                  opening["pressure"]) for opening in summary["flow"]["openings"]]
        self.assertEqual(found, [("x-min", 1, 2, 2), ("where", 0.25, 0.5, 0),
                                 ("x-max", 0.75, 1.5, 0)])
        self.assertRegex(summary["warnings"][0], "Fixed value has no effect")

    def test_a_port_keeps_its_outline_on_the_box(self):
        flow = self.flow("Mesh/Cell size=4", "Boundaries/Inlets=where x < 0.01 && abs(y-7) < 2.3",
                         solid=np.eye(16) * (np.arange(16) == 8))["flow"]
        self.assertAlmostEqual(flow["openings"][0]["area"], 4.6, delta=0.01)

    def test_a_blocked_sample_has_no_path(self):
        solid = np.zeros((16, 64))
        solid[:8] = solid[:, 24] = solid[:, 63] = 1
        crop = ["Constants=i=1", "Geometry/Crop=16*i to 16*i+16, 0 to 16"]
        self.flow(*crop, solid=solid, status=2)
        self.assertIn("no path", self.printed)
        self.flow(*crop, "Study/Sweep=i = 0, 1, 2, 3", solid=solid)
        rows = table(self.output / "sweep.csv")
        self.assertEqual([(round(float(row["flow.permeability"]), 6), row["status"])
                          for row in rows], 2 * [(0.5, "done"), (0, "no path")])

    def test_a_loose_tolerance_still_gives_the_rate(self):
        flow = self.flow("Flow/Permeability=if(abs(x - 0.5) < 0.125, 1e-8, 1)",
                         "Flow/Tolerance=1e-4")["flow"]
        for opening in flow["openings"]:
            self.assertAlmostEqual(opening["rate"] / 4e-8, 1, delta=2e-3)

        solid = np.zeros((128, 256))
        solid[:, 64:192] = 1
        solid[64] = 0
        rates = [self.flow("Flow/Model=stokes", f"Mesh/Cell size={size}",
                           f"Flow/Tolerance={tolerance}", solid=solid)["flow"]["rate"]
                 for size, tolerance in [(8, 1e-4), (8, 1e-10), (2, 1e-4)]]
        self.assertAlmostEqual(rates[0] / rates[1], 1, delta=2e-3)
        self.assertAlmostEqual(rates[2] * 12 * 128, 1, delta=0.03)

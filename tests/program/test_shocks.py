"""Shocks, against the values of gas dynamics."""

import math
import os
import unittest

from laws import GAS_AT_MACH_3, LawTest, probes, sod, write_sphere
from program import table

is_long = unittest.skipUnless(os.environ.get("GTEST_ALSO_RUN_DISABLED_TESTS"), "a long test")


def ripple(degree):
    """The bound on a value behind a shock. At degree 3 the shock leaves more noise."""
    return 0.02 if degree == 3 else 0.01


class Shocks(LawTest):
    def last_probes(self, field):
        row = table(self.output / "probes.csv")[-1]
        return [float(value) for key, value in row.items() if key.rsplit("_", 1)[0] == field]

    def assert_within(self, found, expected, share):
        worst = max(found, key=lambda value: abs(value - expected)) / expected - 1
        print(f"{self.id()}: {worst:+.2%} of {expected:.5g}")
        self.assertLess(abs(worst), share)

    def test_the_wall_pressure_of_a_wedge(self):
        slope = math.tan(math.radians(15))
        wall = [(x / 128, (x / 128 - 0.2) * slope) for x in range(64, 128)]
        for degree in (1, 2, 3):
            result = self.solve(*GAS_AT_MACH_3, "Mesh/Cells=32", f"Discretization/Degree={degree}",
                                f"Geometry/Level set=(x - 0.2)*{slope!r} - y", probes(wall),
                                "Problem/Initial condition=1.4; 3; 0; 1",
                                "Boundaries/Symmetry=y-min", "Boundaries/Forces=where x > 0.5",
                                "Time stepping/End time=1.2")
            self.assert_within(self.last_probes("pressure"), 2.8216, ripple(degree))
            [(drag, lift)] = result["forces"]
            self.assert_within([drag / slope, -lift], 2.8216 * 0.5, 0.005)

    def check_blunt_body(self, settings, dimension, stand_off, **options):
        """The body has the radius 1, and 24 cells across."""
        axis = [(-1 - n / 100, *[0] * (dimension - 1)) for n in range(round(150 * stand_off) + 10)]
        result = self.solve(*GAS_AT_MACH_3, *settings, probes(axis), "Mesh/Cell size=1/12",
                            f"Problem/Initial condition=1.4; 3; {'0; ' * (dimension - 1)}1",
                            **options)
        self.assertEqual(result["retried_steps"], 0)
        pressures = self.last_probes("pressure")
        self.assert_within(pressures[:1], 12.061, 0.02)

        # Half the jump of a normal shock.
        half = (1 + 10.333) / 2
        n = next(n for n, pressure in enumerate(pressures) if pressure < half)
        self.assert_within([(n - (half - pressures[n]) / (pressures[n - 1] - pressures[n])) / 100],
                           stand_off, 0.08)

    def test_a_cylinder_at_mach_3(self):
        for degree in (1, 2):
            self.check_blunt_body(["Mesh/Lower corner=-2.5, -4", "Mesh/Upper corner=0, 4",
                                   "Geometry/Level set=1 - hypot(x, y)", "Time stepping/End time=8",
                                   f"Discretization/Degree={degree}"], 2, 0.649)

    def test_an_stl_sphere_at_mach_3(self):
        write_sphere(self.scratch / "sphere.stl", 1)
        self.check_blunt_body([f"Geometry/File={self.scratch}/sphere.stl", "Geometry/Fluid=outside",
                               "Mesh/Lower corner=-1.5, 0, 0", "Mesh/Upper corner=0, 2, 2",
                               "Boundaries/Symmetry=y-min; z-min", "Time stepping/End time=2.5"],
                              3, 0.205)

    def check_sod(self, dimension, degree, cells):
        tube, axis = sod(dimension)
        # Both sides of the contact, which is at 0.185.
        points = [[0.5 + s * a for a in axis] for s in (0.08, 0.1, 0.12, 0.25, 0.27)]
        self.solve(*tube, f"Mesh/Cells={cells}", f"Discretization/Degree={degree}", probes(points))
        self.assert_within(self.last_probes("pressure"), 0.30313, ripple(degree))
        self.assert_within(self.last_probes("velocity_x"), 0.92745 * axis[0], ripple(degree))

    def test_sods_tube(self):
        for dimension in (1, 2):
            for degree in (1, 2, 3):
                self.check_sod(dimension, degree, 100)

    @is_long
    def test_sods_tube_in_3d(self):
        self.check_sod(3, 1, 100)

    def test_a_shock_of_burgers_has_its_speed_and_keeps_the_bounds(self):
        s = "((x - 0.2001)*cos(pi/6) + y*sin(pi/6))"
        result = self.solve("Problem/Equation=burgers", "Problem/Velocity=cos(pi/6); sin(pi/6)",
                            "Geometry/Level set=(x - 0.2001)*tan(pi/6) - y", "Mesh/Cells=40",
                            f"Problem/Exact solution=if({s} < 0.1 + t/2, 1, 0)",
                            "Discretization/Degree=2", "Discretization/Limiter=bounds",
                            "Time stepping/End time=1")
        self.assertLess(result["errors"]["L1"], 0.5 / 40)
        self.assertTrue(-1e-12 < result["values"]["min"] <= result["values"]["max"] < 1 + 1e-12)
        self.assertLess(abs(result["mass"]["defect"]), 1e-13)

    def test_a_subsonic_outlet_holds_its_pressure(self):
        self.solve("Dimension=1", "Problem/Equation=euler", "Boundaries/Outlets=x-max",
                   "Problem/Initial condition=1.4; 0.3; 1", "Output/Probes=0.5",
                   "Problem/Inflow=1.4; 0.3; if(x < 0.5, 1, 0.9)", "Time stepping/End time=20")
        self.assert_within(self.last_probes("pressure"), 0.9, 1e-3)

"""Conservation laws on smooth data, against exact solutions."""

from laws import LawTest, burgers_on_ramp, wave_in_ball, wave_in_disc
from program import PARAMETERS, table


class Orders(LawTest):
    def check_orders(self, settings, meshes, **options):
        errors = {}
        for degree, cells in meshes.items():
            with self.subTest(degree=degree):
                result = self.solve(*settings, f"Discretization/Degree={degree}",
                                    "Study/Kind=convergence", f"Study/Cells={cells}", **options)
                print(f"{self.id()}, degree {degree}: {result['orders']}")
                self.assertGreater(result["orders"]["L1"], degree + 0.85)
                self.assertEqual(result["retried_steps"], 0)
                self.assertAlmostEqual(result["step_fraction"], 0.9)
                errors[degree] = [float(row["L1"])
                                  for row in table(self.output / "convergence.csv")]
        return errors

    def test_a_standing_wave_in_a_disc(self):
        self.check_orders(wave_in_disc(), {0: "32, 64, 128", 1: "12, 24, 48", 2: "12, 24, 48",
                                           3: "10, 20, 40"})

    def test_a_standing_wave_in_a_ball(self):
        self.check_orders(wave_in_ball(), {1: "6, 9, 14", 2: "5, 7, 10", 3: "4, 6, 8"})

    def test_burgers_on_the_ramp(self):
        self.check_orders(burgers_on_ramp(), dict.fromkeys([1, 2, 3], "12, 24, 48"))

    def test_the_supersonic_vortex(self):
        errors = self.check_orders(["Output/Snapshots=0"],
                                   dict.fromkeys([1, 2, 3], "17, 24, 34, 48"),
                                   file=PARAMETERS / "vortex.prm")
        of_independent_model = {1: [5.6e-3, 2.4e-3, 1.04e-3, 5.6e-4],
                                2: [3.5e-4, 1.8e-4, 3.9e-5, 1.4e-5], 3: [7.8e-5, 2.4e-5]}
        for degree, expected in of_independent_model.items():
            for found, bound in zip(errors[degree], expected):
                self.assertLess(found, 1.5 * bound)

    def test_a_wave_of_density_round_two_periods(self):
        for cells in ("16, 32", "14, 28"):
            self.check_orders(["Problem/Equation=euler", "Mesh/Periodic=x, y", "Mesh/Cells=16, 8",
                               "Problem/Exact solution=2 + sin(2*pi*(x + y - 0.5*t)); 1; -0.5; 1",
                               "Time stepping/End time=0.3"], {2: cells})

    def test_sound_in_si_units_between_a_wall_and_an_outlet(self):
        self.check_orders(["Dimension=1", "Constants=L=0.9000001, k=1.5*pi/L",
                           "Geometry/Level set=1 - L - x", "Boundaries/Outlets=x-max",
                           "Problem/Equation=acoustics", "Problem/Sound speed=340",
                           "Problem/Density=1.2", "Problem/Inflow=0; 0",
                           "Problem/Exact solution=cos(k*(x - 1 + L))*cos(340*k*t); "
                           "sin(k*(x - 1 + L))*sin(340*k*t)/(1.2*340)",
                           "Time stepping/End time=0.01"], dict.fromkeys([1, 2, 3], "20, 40, 80"))

    def test_the_rivals_have_the_order_too(self):
        for method in ("merging", "state-redistribution"):
            with self.subTest(method):
                self.check_orders([*wave_in_disc(), f"Stabilization/Method={method}"],
                                  dict.fromkeys([1, 2, 3], "12, 24, 48"))
                for degree in (1, 2, 3):
                    result = self.solve(
                        f"Stabilization/Method={method}", f"Discretization/Degree={degree}",
                        "Study/Kind=convergence", "Study/Cells=16, 32, 64", "Output/Snapshots=0",
                        file=PARAMETERS / "ramp.prm")
                    self.assertGreater(result["orders"]["L1"], degree + 0.85)
                    self.assertLess(abs(result["mass"]["defect"]), 1e-13)

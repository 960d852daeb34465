"""The conditions at each opening of a computed flow, and measured curves."""

import numpy

from ducts import FlowTest
from laws import summary
from program import table

# A stem of width 0.5 feeds two branches of the widths 0.25 and 0.5.
TREE = ["Mesh/Upper corner=4, 2", "Mesh/Cells=32, 16", "Study/Kind=flow", "Flow/Rate=1",
        "Geometry/Level set=min(max(abs(y - 1) - 0.25, x - 2), "
        "abs(x - 2) - 0.25 + if(y > 1.25, 0.125, 0))",
        "Geometry/Subdivisions=2", "Boundaries/Inlets=x-min", "Boundaries/Outlets=y-min; y-max",
        "Flow/Accuracy=0.05"]
MODELS = ["darcy", "stokes", "navier-stokes"]

# Two channels that never meet, of the widths 0.25 and 0.5.
PAIR = ["Mesh/Cells=16", "Geometry/Level set=0.125 - abs(y - 0.375)", "Study/Kind=flow",
        "Boundaries/Inlets=where x < 1e-9 && y < 0.3; where x < 1e-9 && y > 0.3",
        "Boundaries/Outlets=where x > 1 - 1e-9 && y < 0.3; where x > 1 - 1e-9 && y > 0.3"]


class Openings(FlowTest):
    def openings(self, *settings):
        found = self.solve(*settings)["flow"]["openings"]
        return [[opening[key] for opening in found] for key in ("rate", "pressure")]

    def test_parallel_channels_follow_their_network(self):
        for model in MODELS:
            widths = numpy.array([0.25, 0.5])
            own = 2 * (1 / widths if model == "darcy" else 12 / widths**3)
            common = [*PAIR, f"Flow/Model={model}", "Flow/Viscosity=2",
                      "Flow/Outlet resistance=100, 30", "Flow/Outlet pressure=5, 7"]
            for drive, expected in [("Rate=0.3, 0.1", numpy.array([0.3, 0.1])),
                                    ("Pressure drop=50", [50, 48] / (own + [100, 30]))]:
                with self.subTest(model=model, drive=drive):
                    rates, pressures = self.openings(*common, f"Flow/{drive}")
                    behind = [5, 7] + expected * [100, 30]
                    numpy.testing.assert_allclose(rates, [*expected, *expected], rtol=1e-5)
                    numpy.testing.assert_allclose(pressures, [*(behind + own * expected), *behind],
                                                  rtol=1e-5)

    def test_a_tree_with_resistances_splits_as_its_network(self):
        for model in MODELS:
            with self.subTest(model):
                # The branches are 0.75 long, and the junction adds next to nothing.
                own = 0.75 * (numpy.array([2, 4]) if model == "darcy" else numpy.array([96, 768]))
                added = 40 * own[1] * numpy.array([1, 0.25])
                rates, pressures = self.openings(*TREE, f"Flow/Model={model}",
                                                 f"Flow/Outlet resistance={added[0]}, {added[1]}")
                shares = 1 / (own + added)
                for found, expected in zip(rates[1:], shares / shares.sum()):
                    self.assert_within(found, expected, 0.01)
                numpy.testing.assert_allclose(pressures[1:], added * rates[1:], rtol=1e-4)

    def test_resistances_far_above_that_of_the_domain(self):
        for model in MODELS:
            rates, pressures = self.openings(*TREE, f"Flow/Model={model}", "Flow/Accuracy=0.5",
                                             "Flow/Outlet resistance=1e9, 3e9")
            numpy.testing.assert_allclose(rates, [1, 0.75, 0.25], rtol=1e-5)
            numpy.testing.assert_allclose(pressures, 3 * [7.5e8], rtol=1e-5)

    def test_backflow_through_a_part_of_an_outlet_is_warned_of(self):
        self.assertIn("comes back in", self.law(
            "Flow/Model=darcy", "Study/Kind=flow", "Mesh/Cells=8", "Flow/Rate=1",
            "Boundaries/Inlets=y-max", "Boundaries/Outlets=x-min; x-max",
            "Flow/Outlet resistance=1e3, 9e3"))

    def test_a_uniform_pressure_pushes_no_closed_body(self):
        forces = [self.solve("Flow/Model=stokes", "Study/Kind=flow", "Mesh/Upper corner=4, 1",
                             "Geometry/Level set=0.15 - hypot(x - 1.53, y - 0.5)", "Flow/Rate=1e-3",
                             "Boundaries/Forces=where abs(y - 0.5) < 0.3; y-max",
                             f"Flow/Outlet pressure={level}")["forces"] for level in (0, 1e5)]
        numpy.testing.assert_allclose(numpy.subtract(*forces), [[0, 0], [0, -4e5]], atol=1e-6)

    def test_a_uniform_inflow_is_warned_of_and_develops(self):
        self.assertIn("needs an infinite pressure", self.law(
            "Flow/Model=navier-stokes", "Study/Kind=flow", "Mesh/Upper corner=10, 1", "Flow/Rate=1",
            "Flow/Viscosity=0.02", "Flow/Inlet profile=1", "Output/Probes=9, 0.5"))
        self.assertLess(len(summary(self.output)["flow"]["rounds"]), 5)
        self.assert_within(self.probed("velocity_x")[0], 1.5, 1e-3)

    def test_an_inlets_profile(self):
        self.solve("Flow/Model=stokes", "Study/Kind=flow", "Mesh/Upper corner=3, 1",
                   "Mesh/Cells=48, 16", "Flow/Inlet profile=sin(pi*y)^2", "Flow/Rate=2",
                   "Output/Probes=0, 0.53; 0, 0.22; 2.5, 0.5")
        expected = [4 * numpy.sin(numpy.pi * y)**2 for y in (0.53, 0.22)] + [3]
        numpy.testing.assert_allclose(self.probed("velocity_x"), expected, rtol=5e-3)

    def test_each_inlet_has_its_own_tracer(self):
        result = self.solve(*PAIR, "Flow/Model=darcy", "Study/Kind=run", "Flow/Rate=1, 1",
                            "Problem/Inflow=3; if(t > 0.1, 0.5, 0)", "Time stepping/End time=2")
        numpy.testing.assert_allclose(result["breakthrough"]["final"], [3, 0.5], rtol=1e-6)
        self.assert_within(result["mass"]["inflow"], 6 + 0.95, 1e-6)

    def test_each_fault_is_named(self):
        for setting, message in [
                ("Flow/Rate=1, 2, 3", "has 3 values, but Boundaries/Inlets"),
                ("Flow/Rate=0, 0", "all rates are zero"),
                ("Flow/Outlet resistance=1, 2, 3", "has 3 values, but Boundaries/Outlets"),
                ("Flow/Outlet resistance=-1", "Outlet resistance"),
                ("Flow/Outlet pressure=0, 2", "would enter through the outlet"),
                ("Flow/Inlet profile=-1", "is not positive"),
                ("Problem/Inflow=1; 2; 3", "one for all inlets, or one for each"),
                ("Boundaries/Forces=where x > 7", "holds no wall")]:
            with self.subTest(setting):
                self.assertIn(message, self.law(*PAIR, "Flow/Model=stokes", setting, status=2))
        self.assertIn("needs a viscous flow",
                      self.law(*PAIR, "Flow/Model=darcy", "Boundaries/Forces=where 1", status=2))


class Tables(FlowTest):
    def run_with(self, content, *settings, **options):
        (self.scratch / "a curve.csv").write_bytes(content)
        self.file.write_text("set Problem/Tables = pulse = a curve.csv\nset Output/Snapshots = 0\n")
        return self.law("Dimension=1", "Problem/Velocity=1", "Problem/Inflow=pulse(t)",
                        "Time stepping/End time=2", "Output/Probes=0.5", *settings, **options)

    def inflow(self):
        return float(table(self.output / "statistics.csv")[-1]["inflow"])

    def test_the_forms_that_spreadsheets_save(self):
        for content in [b"0.5,0\n0.75,2\n1.5,0.5\n",
                        b"\xef\xbb\xbfPump, run 3;;\r\n;;\r\nt;c;\r\n0,5;0;\r\n;;\r\n"
                        b"0,75;2;\r\n1,5;5E-1;",
                        'sep=,\n"Zeit","µ"\n"0,5","0"\n"0,75","2"\n"1,5","0,5"\n'.encode("cp1252"),
                        "t\tc\n0.5\t0\n0.75\t+2\n1.5\t.5\n".encode("utf-16"),
                        b"0.5, 0\n  \n0.75, 2\n1.5, 0.5\n",
                        b"# measured\r 0,5   0\r 0,75  2\r 1,5   0,5\r",
                        b",t,pulse\n0,0.5,0\n1,0.75,2\n2,1.5,0.5\n",
                        b"c;Time (s)\n0;0,5\n2;0,75\n0,5;1,5\n",
                        b"time|other|Pulse [mg/l]\n0.5|9|0\n0.75|9|2\n1.5|9|0.5\n"]:
            with self.subTest(content):
                self.run_with(content)
                self.assertAlmostEqual(self.inflow(), 0.25 + 0.75 * 1.25 + 0.25, delta=1e-6)

    def test_a_spike_between_two_steps_and_a_period(self):
        self.run_with(b"0.1,0\n0.1001,1000\n0.1002,0\n", "Problem/Inflow=pulse(fmod(t, 0.5))")
        self.assertAlmostEqual(self.inflow(), 0.4, delta=1e-4)

    def test_a_changed_table_is_refused_on_resume(self):
        self.run_with(b"0,0\n1,1\n", "Output/Checkpoint interval=9")
        self.assertIn("Resuming", self.run_with(b"t;c\n0;0\n1;1\n", flags=["--resume"]))
        self.assertIn("Problem/Tables", self.run_with(b"0,0\n1,2\n", flags=["--resume"], status=2))

    def test_each_fault_is_named(self):
        for content, message in [(b"0,0\n1,x\n2,1\n", 'line 2: "x" is no number'),
                                 (b"0,1O\n1,0\n2,1\n", 'line 1: "1O" is no number'),
                                 (b"n/a,0\n1,0\n2,1\n", "line 2: the row above ends in the number"),
                                 (b"0,0\n2,1\n1,1\n", "line 3: the time 1 is earlier"),
                                 (b"0,5,1,5\n1,5,2,5\n", "there are 4 columns"),
                                 (b"0;0,5\n1;1.000\n", "both points and commas"),
                                 (b"0,0\n1\n2,1\n", "line 2"), (b"t,c\n", "no two rows")]:
            with self.subTest(content):
                self.assertIn(message, self.run_with(content, status=2))
        for setting, message in [("Problem/Inflow=pulse(x)", "not on x, y or z"),
                                 ("Problem/Inflow=puls(t)", 'Did you mean "pulse"'),
                                 ("Problem/Tables=sin=a.csv", "is taken already"),
                                 ("Problem/Tables=a.csv", "is not of the form"),
                                 ("Problem/Tables=pulse=missing.csv", "missing.csv")]:
            with self.subTest(setting):
                self.assertIn(message, self.run_with(b"0,0\n1,1\n", setting, status=2))

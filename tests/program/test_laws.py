"""Conservation laws on random shapes, on ranks and threads, resumed, and with bad input."""

import math
import re
import signal
import subprocess
import time

from law_shapes import try_shape
from laws import LawTest, sod, summary, wave_in_ball, wave_in_disc, write_stl
from program import PARAMETERS, command, table

GAS = ["Problem/Equation=euler", "Geometry/Level set=0.2 - hypot(x - 0.52, y - 0.47)",
       "Problem/Initial condition=1.4 + 0.1*sin(5*x); 0.3; 0.1*y; 1", "Mesh/Cells=36",
       "Time stepping/End time=0.2"]


class RandomShapes(LawTest):
    def test_energy_rest_and_a_blast(self):
        outcomes = [try_shape(seed, self.scratch) for seed in [*range(14), 68]]
        self.assertEqual([fault for outcome in outcomes for fault in outcome.faults()], [])
        self.assertLess(sum(o.retried for o in outcomes), 0.01 * sum(o.steps for o in outcomes))

    def test_a_channel_far_thinner_than_a_cell_is_warned_of(self):
        printed = self.law(*GAS, "Geometry/Level set=min(x - 0.3, abs(y - 0.5) - 1e-5)",
                           "Boundaries/Symmetry=x-min; x-max; y-min; y-max",
                           "Problem/Exact solution=1.4; 0; 0; 1", "Problem/Initial condition=")
        self.assertIn("The waves move too slowly", printed)
        self.assertGreater(summary(self.output)["step_fraction"], 0.089)
        self.assertLess(summary(self.output)["errors"]["Linf"], 1e-11)

    def test_cells_that_are_far_from_cubes(self):
        for cells in ("60, 10", "10, 60"):
            result = self.solve(*wave_in_disc(), f"Mesh/Cells={cells}", "Discretization/Degree=2",
                                "Time stepping/End time=3")
            self.assertLess(result["errors"]["Linf"], 5e-3)


class Boundaries(LawTest):
    def test_a_pulse_is_not_passed_over_while_the_waves_are_slow(self):
        for inflow, mass in [("exp(-((t - 0.3)/0.05)^2)", 0.025 * math.sqrt(math.pi / 2)),
                             ("if(t > 0.2 && t < 0.4, 1, 0.001)", 0.1)]:
            result = self.solve("Dimension=1", "Problem/Equation=burgers", "Problem/Velocity=1",
                                "Problem/Initial condition=0.001", f"Problem/Inflow={inflow}",
                                "Mesh/Cells=400", "Time stepping/End time=1")
            self.assertAlmostEqual(result["mass"]["inflow"] / mass, 1, delta=0.02)

    def test_a_surface_is_a_wall_in_the_sides_of_the_box_too(self):
        corners = [(4 * (i // 4), 3 * (i // 2 % 2), 2.5 * (i % 2)) for i in range(8)]
        sides = ["0132", "4675", "0451", "2376", "0264", "1573"]
        write_stl(self.scratch / "room.stl", [[corners[int(side[v])] for v in half]
                                              for side in sides for half in ((0, 1, 2), (0, 2, 3))])
        room = [f"Geometry/File={self.scratch}/room.stl", "Problem/Equation=acoustics",
                "Problem/Initial condition=cos(pi*x/4); 0; 0; 0", "Time stepping/End time=8",
                "Output/Probes=0.5, 1, 1", "Mesh/Cells=6, 3, 3", "Discretization/Degree=2"]
        for box in ([], ["Mesh/Lower corner=-0.1", "Mesh/Upper corner=4.1, 3.1, 2.6"]):
            self.assertNotIn("is open", self.law(*room, *box))
            self.assertAlmostEqual(float(table(self.output / "probes.csv")[-1]["pressure_1"]),
                                   math.cos(math.pi / 8), delta=0.01)
        self.assertIn("The box is open at x-max.", self.law(*room, "Mesh/Upper corner=3, 3, 2.5"))


class Machines(LawTest):
    def test_ranks_agree_and_threads_give_the_same_bits(self):
        for settings in ([*GAS, "Discretization/Degree=2", "Boundaries/Forces=where 1",
                          "Mesh/Periodic=y", "Output/Probes=0.32, 0.47; 0.9, 0.9"],
                         [*GAS, "Stabilization/Method=state-redistribution", "Output/Probes=0, 0"],
                         [*GAS, "Stabilization/Method=merging", "Output/Probes=1, 1"],
                         [*wave_in_ball(), "Mesh/Cells=12", "Output/Probes=0.5, 0.5, 0.5"]):
            def outcome(threads, ranks):
                result = self.solve(*settings, ranks=ranks, flags=["--threads", str(threads)])
                return [result["steps"], result["l2_norm"]["final"], *result["values"].values(),
                        *sum(result.get("forces", []), []),
                        *(value for budget in result["conserved"].values()
                          for value in budget.values()),
                        *map(float, table(self.output / "probes.csv")[-1].values())]

            expected = outcome(1, 1)
            self.assertEqual(outcome(2, 1), expected)
            for ranks in (2, 3):
                for found, value in zip(outcome(1, ranks), expected, strict=True):
                    self.assertAlmostEqual(found, value, delta=1e-12)

    def test_a_killed_run_resumes_bit_for_bit(self):
        settings = [*sod(2)[0], "Mesh/Cells=120", "Discretization/Degree=2", "Output/Snapshots=3",
                    "Output/Checkpoint interval=20", "Output/Probes=0.6, 0.6"]
        whole = self.scratch / "whole"
        expected = self.solve(*settings, output=whole)
        with subprocess.Popen(command(self.file, self.output, *settings),
                              stdout=subprocess.DEVNULL) as process:
            while not (self.output / "checkpoint.previous").exists():
                time.sleep(0.005)
            process.send_signal(signal.SIGKILL)

        self.assertIn("Output/Probes", self.law(*settings, "Output/Probes=0.5, 0.5",
                                                flags=["--resume"], status=2))
        self.assertIn("Problem/Gamma", self.law(*settings, "Problem/Gamma=1.3", flags=["--resume"],
                                                status=2))
        self.assertIn("Resuming", self.law(*settings, flags=["--resume"]))
        self.assertEqual({**summary(self.output), "seconds": 0}, {**expected, "seconds": 0})
        for name in ("statistics.csv", "probes.csv", "solution.pvd", "solution-0003.vtu"):
            self.assertEqual((self.output / name).read_bytes(), (whole / name).read_bytes(), name)

    def test_snapshots_meet_their_times_and_change_nothing(self):
        expected = self.solve(*GAS)["conserved"]
        self.assertEqual(self.solve(*GAS, "Output/Snapshots=4", "Output/Times=0.07")["conserved"],
                         expected)
        times = re.findall(r'timestep="(.*?)"', (self.output / "solution.pvd").read_text())
        self.assertEqual([round(float(text), 12) for text in times],
                         [0, 0.05, 0.07, 0.1, 0.15, 0.2])


class Probes(LawTest):
    def test_a_tracer_and_its_flow(self):
        self.law("Problem/Velocity=1; 0.5", "Problem/Exact solution=x + 2*y - 2*t",
                 "Geometry/Level set=0.5*x - y + 0.01", "Time stepping/End time=0.1",
                 "Output/Probes=0.3, 0.7; 0.5, 0.26")
        rows = table(self.output / "probes.csv")
        self.assertEqual(len(rows), summary(self.output)["steps"] + 1)
        self.assert_close({key: float(value) for key, value in rows[-1].items()},
                          {"time": 0.1, "solution_1": 1.5, "velocity_x_1": 1, "velocity_y_1": 0.5,
                           "solution_2": 0.82, "velocity_x_2": 1, "velocity_y_2": 0.5}, 1e-10)

    def test_a_flow_study_has_one_row(self):
        self.law("Flow/Model=stokes", "Study/Kind=flow", "Geometry/Level set=abs(y - 0.5) - 0.21",
                 "Output/Probes=0.25, 0.5; 0.5, 0.71")
        [row] = table(self.output / "probes.csv")
        self.assert_close({key: float(value) for key, value in row.items()},
                          {"time": 0, "pressure_1": 0.75, "velocity_x_1": 0.21**2 / 2,
                           "velocity_y_1": 0, "pressure_2": 0.5, "velocity_x_2": 0,
                           "velocity_y_2": 0}, 1e-5)

    def test_the_force_of_sound(self):
        result = self.solve(*GAS, "Problem/Equation=acoustics", "Problem/Sound speed=3",
                            "Problem/Density=2", "Problem/Initial condition=",
                            "Problem/Exact solution=x; -t/2; 0", "Time stepping/End time=1e-7",
                            "Boundaries/Forces=where 1")
        self.assertAlmostEqual(result["forces"][0][0], -math.pi * 0.04, delta=1e-5)


class BadInput(LawTest):
    def test_each_fault_is_named(self):
        for setting, message in [
                ("Problem/Initial condition=1; 0; 1", 'Give "density; velocity_x; velocity_y; pre'),
                ("Problem/Initial condition=", "Initial condition: a value is required"),
                ("Problem/Initial condition=1; 0; 0; x - 0.1", "the pressure is -0."),
                ("Problem/Initial condition=0; 0; 0; 1", "the density is 0 at ("),
                ("Problem/Initial condition=1; 1e9; 0; 1", "lost in the round-off"),
                ("Problem/Inflow=1; 0; 0; 1 - 9*t", "and t = 0.1"),
                ("Problem/Exact solution=1", "Exact solution: has 1 component"),
                ("Problem/Gamma=1", "Gamma: must be greater than 1"),
                ("Output/Probes=0.5, 0.5", "point 1, (0.5, 0.5), lies outside the fluid"),
                ("Output/Probes=0.1, 0.1; 2, 0.5", "point 2, (2, 0.5), lies outside"),
                ("Output/Probes=0.5", "is no point in 2D"),
                ("Boundaries/Forces=x-min", '"x-min" holds no wall'),
                ("Time stepping/End time=1e12", "and the limit is"),
                *((setting, "has no meaning with Problem/Equation = euler") for setting in [
                    "Problem/Velocity=1; 0", "Problem/Diffusivity=1", "Problem/Sound speed=2",
                    "Problem/Source=1", "Flow/Model=stokes", "Discretization/Limiter=bounds",
                    "Stabilization/Method=dod-trajectory", "Time stepping/Scheme=theta",
                    "Study/Kind=spectrum", "Time stepping/Pore volumes=1", "Flow/Viscosity=2"])]:
            with self.subTest(setting):
                self.assertIn(message, self.law(*GAS, setting, status=2))
        for setting in ("Problem/Gamma=1.3", "Discretization/Limiter=shocks"):
            self.assertIn("has no meaning", self.cutwind(setting, status=2))
        self.assertIn("the density is", self.law(*GAS, "Problem/Initial condition=-1; 0; 0; 1",
                                                 flags=["--validate"], status=2))

    def test_a_step_that_collapses_leaves_a_snapshot(self):
        printed = self.law(*GAS, "Stabilization/Method=none", "Geometry/Level set=x - 1e-7",
                           "Discretization/Degree=0", status=3)
        self.assertRegex(printed, r"collapsed.* near \(0\.013.*dod-patch.*last snapshot is .*-0000")
        self.assertTrue((self.output / "solution-0000.vtu").exists())

    def test_a_shock_without_the_limiter_is_no_result(self):
        printed = self.law(*GAS, "Discretization/Limiter=none", "Discretization/Degree=2",
                           "Problem/Initial condition=1; 0; 0; if(x < 0.21, 1000, 0.01)", status=3)
        self.assertIn("Shocks need Discretization/Limiter = shocks", printed)

    def test_too_long_a_step_is_retried(self):
        self.assertIn("may be unstable", self.law(*sod(1)[0], "Time stepping/CFL=8"))
        self.assertGreater(summary(self.output)["retried_steps"], 0)


class Examples(LawTest):
    def test_they_run_on_coarse_meshes(self):
        for name, cells in {"shock_cylinder": "30", "double_mach": "39, 28",
                            "room": "34, 21"}.items():
            with self.subTest(name):
                result = self.solve(f"Mesh/Cells={cells}", "Output/Snapshots=1",
                                    file=PARAMETERS / f"{name}.prm")
                self.assertEqual(result["retried_steps"], 0)
                for budget in result["conserved"].values():
                    self.assertLess(abs(budget["defect"]), 1e-12 * (1 + budget["inflow"]
                                                                    + abs(budget["initial"])))

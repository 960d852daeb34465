"""Runs, convergence studies, spectra and sweeps, and the files that they write."""

import json
import math
import os
import pty
import subprocess
from xml.etree import ElementTree

from program import PARAMETERS, RAMP, ProgramTest, command, numbers, table

KEYS = """format active_cells cut_cells stabilized_cells dofs smallest_volume_fraction
    domain_volume embedded_boundary_measure steps time_step background_time_step errors.L1
    errors.L2 errors.Linf mass.initial mass.final mass.inflow mass.outflow mass.defect
    l2_norm.initial l2_norm.final means.min means.max values.min values.max""".split()


class Run(ProgramTest):
    def test_files_of_a_run(self):
        printed = self.cutwind("Mesh/Cells=20", "Output/Snapshots=3")
        summary = numbers(self.output)
        self.assertLessEqual(set(KEYS), set(summary))
        self.assertAlmostEqual(summary["errors.L2"] / 3.42025e-3, 1, delta=1e-3)
        self.assertAlmostEqual(summary["embedded_boundary_measure"],
                               0.7999 / math.cos(math.pi / 6), delta=1e-13)
        self.assertEqual(printed.count(" left\n"), 10)
        self.assertNotIn("\r", printed)

        rows = table(self.output / "statistics.csv")
        self.assertEqual([int(row["step"]) for row in rows], list(range(101)))
        self.assertEqual(float(rows[-1]["mass"]), summary["mass.final"])
        self.assertEqual(min(float(row["min_mean"]) for row in rows), summary["means.min"])

        for row in table(self.output / "boundary.csv"):
            self.assertAlmostEqual(float(row["y"]), (float(row["x"]) - 0.2001) / math.sqrt(3))
            self.assertAlmostEqual(float(row["value"]), float(row["exact"]), delta=0.04)

        sets = ElementTree.parse(self.output / "solution.pvd").findall(".//DataSet")
        self.assertEqual([round(float(s.attrib["timestep"]) * 200) for s in sets], [0, 33, 67, 100])
        self.assertEqual(list(self.output.glob("*.partial")), [])

        again = self.scratch / "again"
        self.cutwind(file=self.output / "resolved.prm", output=again)
        self.assertEqual(numbers(again), summary)

    def test_a_new_run_removes_only_stale_results(self):
        self.cutwind("Mesh/Cells=8")
        (self.output / "notes.txt").write_text("mine")
        self.cutwind("Mesh/Cells=8", "Geometry/Level set=1", status=2)
        self.assertTrue((self.output / "solution-0010.vtu").exists())

        self.cutwind("Mesh/Cells=20", "Output/Snapshots=0", "Stabilization/Method=none", status=3)
        self.assertEqual(sorted(file.name for file in self.output.iterdir()),
                         ["log.txt", "notes.txt", "resolved.prm", "statistics.csv"])

    def test_a_terminal_gets_one_progress_line(self):
        master, slave = pty.openpty()
        subprocess.run(command(RAMP, self.output, "Mesh/Cells=8"), stdout=slave, check=True)
        printed = os.read(master, 1 << 16).decode()
        os.close(master)
        os.close(slave)
        self.assertIn("\r\033[K", printed)
        self.assertNotIn(" left\r\n", printed)

    def test_ranks_and_threads_agree(self):
        settings = ["Stabilization/Method=dod-patch", "Discretization/Limiter=bounds"]
        self.cutwind(*settings, flags=["--threads", "1"])
        for ranks, threads in [(1, 3), (2, 2), (3, 1)]:
            other = self.scratch / f"{ranks}"
            self.cutwind(*settings, output=other, ranks=ranks, flags=["--threads", str(threads)])
            self.assert_close(numbers(other), numbers(self.output))
            self.assertEqual(len(table(other / "boundary.csv")),
                             len(table(self.output / "boundary.csv")))

    def test_users_text_stays_text(self):
        file = self.scratch / 'a "b" \\ <c>,\té.prm'
        file.write_text(RAMP.read_text().replace("set Cells = 40", "set Cells = 9\nset Cells = 8"))
        output = self.scratch / 'out "1" & <2>'
        self.assertIn("Warning", self.cutwind(file=file, output=output))
        self.assertEqual(json.loads((output / "summary.json").read_text())["format"], 1)
        ElementTree.parse(output / "solution.pvd")


class Studies(ProgramTest):
    def test_lost_order_is_explained(self):
        study = ["Stabilization/Method=dod-patch", "Discretization/Degree=3",
                 "Study/Kind=convergence", "Study/Cells=64,128", "Output/Snapshots=0"]
        self.assertIn("Scheme = rk4-consistent", self.cutwind(*study, "Time stepping/Scheme=rk4"))
        self.assertNotIn("Note", self.cutwind(*study))
        self.assertGreater(numbers(self.output)["orders.Linf"], 3.4)

    def test_convergence_within_a_sweep(self):
        self.cutwind("Study/Kind=convergence", "Study/Cells=20, 40, 80", "Output/Snapshots=0",
                     "Study/Sweep=angle = 30, 45")
        rows = table(self.output / "angle=30/convergence.csv")
        errors = [3.42025e-3, 8.52484e-4, 2.15035e-4]
        for row, error in zip(rows, errors, strict=True):
            self.assertAlmostEqual(float(row["L2"]) / error, 1, delta=1e-3)

        first, second = table(self.output / "sweep.csv")
        self.assertAlmostEqual(float(first["orders.L2"]), math.log(errors[0] / errors[2], 4), 3)
        self.assertEqual(float(second["errors.L1"]), numbers(self.output / "angle=45")["errors.L1"])

    def test_a_sweep_outlives_a_blow_up(self):
        self.cutwind("Study/Sweep=alpha = 1e-6, 0.5", "Stabilization/Method=none", status=3,
                     file=self.explicit_test_1())
        self.assertEqual([row["status"] for row in table(self.output / "sweep.csv")],
                         ["blew up", "done"])

    def explicit_test_1(self):
        file = self.scratch / "euler.prm"
        file.write_text(f"include {PARAMETERS / 'small_cell.prm'}\n"
                        "subsection Time stepping\nset Scheme = euler\nend\n")
        return file

    def test_spectra_of_test_1(self):
        for method, radius, outside in [("none", 500, 1), ("ghost-penalty", 1499.667, 1),
                                        ("dod-trajectory", 1, 0)]:
            self.cutwind("Study/Kind=spectrum", f"Stabilization/Method={method}",
                         file=self.explicit_test_1())
            summary = numbers(self.output)
            self.assertAlmostEqual(summary["spectrum.radius"], radius, delta=1e-3)
            self.assertEqual(summary["spectrum.outside_region"], outside)
            self.assertEqual(summary["spectrum.smallest_step_entry"] < 0, outside == 1)
            self.assertEqual(len(table(self.output / "eigenvalues.csv")), 21)

    def test_the_matrix_of_one_step(self):
        # One periodic cell pair of equal halves has dt L = [[-1, 1], [1, -1]], so the
        # entries of R(dt L) are (1 +- R(-2)) / 2.
        for scheme, r in [("euler", -1), ("ssp-rk3", -1 / 3), ("rk4", 1 / 3), ("theta", 0)]:
            self.cutwind("Study/Kind=spectrum", "Mesh/Cells=1", "Mesh/Split interval=0, 1",
                         "Constants/alpha=0.5", "Stabilization/Method=none",
                         "Time stepping/End time=1", f"Time stepping/Scheme={scheme}",
                         file=PARAMETERS / "small_cell.prm")
            self.assertAlmostEqual(numbers(self.output)["spectrum.smallest_step_entry"],
                                   (1 - abs(r)) / 2, delta=1e-13)

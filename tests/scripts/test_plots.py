"""scripts/plot draws every kind of study, and scripts/reproduce the whole paper."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from itertools import combinations
from pathlib import Path

import numpy
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.transforms import Bbox

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "scripts/lib"))
sys.dont_write_bytecode = True

from cutwind_plot import curves, elements, fields, files, openings, properties  # noqa: E402
from cutwind_plot import view, walls  # noqa: E402


def python_module(name: str, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
    """What the scripts do once they have installed and built."""
    return subprocess.run([ROOT / "scripts/python", "-m", name, *arguments], text=True,
                          capture_output=True,
                          env={**os.environ, "PYTHONPATH": str(ROOT / "scripts/lib")})


class Breakthrough(unittest.TestCase):
    def test_the_time_axis_follows_a_varying_flow(self) -> None:
        time = numpy.linspace(0, 2, 201)
        axes = Figure().subplots()
        curves.draw_breakthrough(axes, {"time": time, "pore_volumes": time**2, "c": time})
        top = axes.child_axes[0]
        labels = [float(label.get_text()) for label in top.get_xticklabels()]
        self.assertGreater(len(labels), 3)
        numpy.testing.assert_allclose(top.get_xticks(), numpy.square(labels), atol=1e-4)

    def test_a_flow_that_turns_is_drawn_over_time(self) -> None:
        time = numpy.linspace(0, 2, 201)
        axes = Figure().subplots()
        curves.draw_breakthrough(axes, {"time": time, "pore_volumes": numpy.sin(time), "c": time})
        self.assertEqual(axes.get_xlabel(), "t")


class Plots(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def solve(self, example: str, *settings: str, status: int = 0) -> None:
        result = subprocess.run(
            [os.environ["CUTWIND"], ROOT / f"parameters/{example}.prm", "--output", self.folder,
             *(word for setting in settings for word in ("--set", setting))], capture_output=True)
        self.assertEqual(result.returncode, status, result.stderr)

    def expect_figures(self, module: str, names: str, *options: str) -> None:
        result = python_module(module, self.folder, *options)
        self.assertEqual(result.returncode, 0, result.stderr)
        files = {str(file.relative_to(self.folder))[:-4]: file
                 for file in self.folder.rglob("*.png")}
        self.assertCountEqual(files, names.split())
        for name, file in files.items():
            # Axes and text are grey, so what is in colour is data.
            self.assertGreater((imread(file)[..., :3].std(axis=2) > 0.02).sum(), 200, name)

    def expect_apart(self, boxes: list[Bbox]) -> None:
        self.assertFalse(any(a.overlaps(b) for a, b in combinations(boxes, 2)))

    def test_labels_of_a_narrow_shape(self) -> None:
        self.solve("ramp", "Mesh/Cells=2,20", "Mesh/Lower corner=0.205,0.1",
                   "Mesh/Upper corner=0.235,0.4", "Time stepping/End time=0.01234")
        self.expect_figures("cutwind_plot", "solution speed statistics")
        picture = imread(self.folder / "solution.png")
        self.assertEqual(picture[:, [0, -1]].min(), 1, "text is cut off")

        figure = Figure()
        axes = figure.subplots()
        fields.Snapshot(fields.read_grid(self.folder / "solution-0000.vtu")).draw(axes)
        figure.draw_without_rendering()
        self.assertTrue(axes.get_xticklabels())
        self.expect_apart([label.get_window_extent() for label in axes.get_xticklabels()])

    def test_a_gas(self) -> None:
        self.solve("shock_cylinder", "Mesh/Cells=20", "Discretization/Degree=1")
        self.expect_figures("cutwind_plot", "solution speed boundary statistics probes")
        study = files.Study(self.folder)
        self.assertEqual(fields.scalar_fields(fields.read_grid(study.snapshots()[0][1])),
                         ["density", "pressure"])
        axes = Figure().subplots()
        curves.draw_samples(axes, study.table("boundary"), study.first_field())
        self.assertEqual(axes.get_ylabel(), "density")

    def test_silence_is_no_still_fluid(self) -> None:
        self.solve("room", "Mesh/Cells=34, 20", "Discretization/Degree=1",
                   "Problem/Initial condition=if(x < -3, 1, 0); 0; 0")
        self.expect_figures("cutwind_plot", "solution speed boundary statistics probes",
                            "--time", "0")
        picture = imread(self.folder / "solution.png")[..., :3]
        self.assertLess((abs(picture - fields.GREY).max(axis=2) < 0.01).mean(), 0.01)

    def test_numbers_of_openings_that_coincide(self) -> None:
        figure = Figure(figsize=(11, 6), layout="constrained")
        axes, key = figure.subplots(1, 2)
        count = openings.MOST
        openings.mark(axes, key, [{"part": "a", "kind": "side"}] * count,
                      numpy.tile([1, 0.5], (count, 1)), [False] * count)
        figure.draw_without_rendering()
        boxes = [text.get_window_extent() for text in axes.texts if text.get_text()]
        self.assertEqual(len(boxes), count)
        self.expect_apart([*boxes, key.get_legend().get_window_extent()])

    def test_run_in_1d(self) -> None:
        self.solve("split_step")
        self.expect_figures("cutwind_plot", "solution statistics")

    def test_run_in_2d(self) -> None:
        self.solve("ramp", "Mesh/Cells=10")
        self.expect_figures("cutwind_plot", "solution speed statistics boundary")

    def test_run_in_3d(self) -> None:
        self.solve("sphere", "Mesh/Cells=12,8,8", "Time stepping/End time=0.4")
        self.expect_figures("cutwind_plot",
                            "solution solution_3d speed speed_3d statistics boundary")

    def test_geometry_in_3d(self) -> None:
        self.solve("sphere", "Mesh/Cells=12,8,8", "Study/Kind=geometry")
        self.expect_figures("cutwind_plot", "geometry")

    def test_curve_and_flow(self) -> None:
        self.solve("micromodel", "Mesh/Cells=40,20")
        self.expect_figures("cutwind_plot", "solution speed breakthrough statistics")

    def test_flow_study_in_3d(self) -> None:
        self.solve("vessel", "Mesh/Cell size=2", "Study/Kind=flow", "Flow/Model=stokes")
        self.expect_figures("cutwind_plot", "speed speed_3d walls")

    def test_the_slice_runs_along_the_flow(self) -> None:
        # Pipes of radius 0.1: along z, away from the middle of the box, and a turned one.
        for direction, level_set in [
                ((0, 0, 1), "min(hypot(x - 0.2, y - 0.2), hypot(x - 0.8, y - 0.8)) - 0.1"),
                ((0.3, 0.4, 1), "hypot(x - 0.35 - 0.3*z, y - 0.3 - 0.4*z) - 0.1")]:
            file = self.folder / "pipe.prm"
            file.write_text(f"set Dimension = 3\nset Geometry/Level set = {level_set}\n"
                            "set Mesh/Cells = 16\nset Study/Kind = flow\nset Flow/Model = darcy\n"
                            "set Flow/Degree = 1\nset Flow/Direction = z\n")
            subprocess.run([os.environ["CUTWIND"], file, "--output", self.folder], check=True,
                           capture_output=True)
            cells = fields.Snapshot(fields.read_grid(self.folder / "flow.vtu"))
            self.assertLess(abs(cells.plane.normal @ direction), 0.05)
            heights = fields.vtk_to_numpy(cells.data.GetPoints().GetData())[:, 2]
            self.assertGreater(numpy.ptp(heights), 0.99)

    def solve_text(self, *settings: str) -> None:
        file = self.folder / "own.prm"
        file.write_text("".join(f"set {setting}\n" for setting in settings))
        subprocess.run([os.environ["CUTWIND"], file, "--output", self.folder], check=True,
                       capture_output=True)

    def test_the_walls_have_poiseuilles_stress(self) -> None:
        flow = ["Study/Kind = flow", "Flow/Model = stokes", "Flow/Rate = 1", "Mesh/Cells = 10"]
        self.solve_text(*flow, "Geometry/Level set = abs(y - 0.5) - 0.25")
        axes = Figure().subplots()
        walls.draw_lines(axes, fields.read_grid(self.folder / "walls.vtu"), "wall shear stress")
        numpy.testing.assert_allclose(axes.collections[0].get_array(), 6 / 0.5**2, rtol=1e-4)

        self.solve_text(*flow, "Dimension = 3",
                        "Geometry/Level set = (y - 0.5)^2 + (z - 0.5)^2 - 0.45^2")
        seen = view.View(fields.read_grid(self.folder / "walls.vtu"))
        numpy.testing.assert_allclose(seen.on_surface("wall shear stress"),
                                      4 / (numpy.pi * 0.45**3), rtol=0.05)
        # The inside shows through the open end, so the tube has the outline of its fluid.
        solid = view.View(fields.read_grid(self.folder / "flow.vtu"))
        self.assertAlmostEqual(seen.is_covered.sum() / solid.is_covered.sum(), 1, delta=0.01)

    def test_refined_elements(self) -> None:
        self.solve_text("Geometry/Level set = 0.2 - hypot(x - 0.5, y - 0.5)", "Mesh/Cells = 6",
                        "Study/Kind = flow", "Flow/Model = stokes", "Flow/Accuracy = 0.001")
        self.expect_figures("cutwind_plot", "speed elements walls")

        # Each line runs along the finest grid, and some along no coarser one.
        cells = fields.Snapshot(fields.read_grid(self.folder / "flow.vtu"))
        lines = elements.outlines(cells, numpy.zeros(2), numpy.full(2, 1 / 6))
        finest = elements.levels(cells).max()
        for level, do_all in [(finest, True), (finest - 1, False)]:
            places = lines * 6 * 2.**level
            is_along = (abs(places - places[:, :1].round()) < 3e-3).all(axis=1).any(axis=1)
            self.assertEqual(is_along.all(), do_all)

    def test_sweep_of_properties(self) -> None:
        self.solve_text("Constants = w=1", "Geometry/Level set = abs(y - 0.45) - w/2",
                        "Mesh/Cells = 8", "Study/Kind = properties", "Study/Sweep = w = 0.6, 0.3")
        self.expect_figures("cutwind_plot", "properties")
        figure = properties.draw(files.Study(self.folder))
        along_x, along_y = figure.axes[0].containers
        numpy.testing.assert_allclose(along_x.lines[0].get_xydata(),
                                      [[w, w**3 / 12] for w in (0.3, 0.6)], rtol=1e-6)
        self.assertEqual(along_y.get_label(), "along y, no path in 2 of 2")

    def test_geometry_in_2d(self) -> None:
        self.solve("micromodel", "Mesh/Cells=40,20", "Study/Kind=geometry")
        self.expect_figures("cutwind_plot", "geometry")

    def test_run_that_blew_up(self) -> None:
        self.solve("ramp", "Stabilization/Method=none", status=3)
        self.expect_figures("cutwind_plot", "solution speed statistics")

    def test_convergence(self) -> None:
        self.solve("split_sine", "Study/Cells=10,20")
        self.expect_figures("cutwind_plot", "convergence solution statistics")

    def test_sweep_of_spectra(self) -> None:
        self.solve("five_cells", "Study/Sweep=rho=0.3,0.5")
        self.expect_figures("cutwind_plot", "spectrum rho=0.3/spectrum rho=0.5/spectrum")

    def test_bad_folders_get_a_message(self) -> None:
        self.assertIn("there is no folder", python_module("cutwind_plot", self.folder / "x").stderr)
        self.assertIn("holds no results", python_module("cutwind_plot", self.folder).stderr)
        for text in ("time,mass\n0,1\n", "time,mass\n0,one\n"):
            (self.folder / "statistics.csv").write_text(text)
            result = python_module("cutwind_plot", self.folder)
            self.assertEqual(result.returncode, 1)
            self.assertRegex(result.stderr, "^Cannot draw .*\n$")

    def test_the_paper(self) -> None:
        self.expect_figures("paper", "test_1 eigenvalues test_2 test_3 test_4 test_5", "--coarse")

        # The manual's tables are the script's, except where --coarse drops meshes.
        # Figures at the level of round-off depend on the processor.
        def without_round_off(file: Path) -> str:
            return re.sub(r"-?(\d(\.\d)?e-[1-9]\d|0\.0e\+00)", "0", file.read_text("utf-8"))

        for name in ("test_1", "eigenvalues", "test_3", "test_5"):
            numbers = without_round_off(self.folder / f"{name}.md")
            self.assertTrue(numbers in without_round_off(ROOT / "doc/paper.md"), numbers)

"""VTK's own reader opens the snapshots, and their cells fill the domain."""

import json
import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

RAMP = Path(__file__).resolve().parents[2] / "parameters/ramp.prm"
RAMP_AREA = 1 - 0.7999**2 * math.tan(math.pi / 6) / 2

# All schemes of degree 1 or more carry this solution exactly.
LINEAR = ["Stabilization/Method=dod-patch", "Problem/Exact solution=x+2*y-t",
          "Time stepping/End time=0.05"]
PLANE = [*LINEAR, "Problem/Velocity=1; 0"]
SPACE = [*LINEAR, "Problem/Velocity=1; 0; 0", "Dimension=3", "Mesh/Cells=8"]

# VTU files hold single precision.
SINGLE = 1e-6


def read(file: Path) -> Any:
    """The grid, with the size of each cell."""
    reader = (vtkXMLPUnstructuredGridReader() if file.suffix == ".pvtu"
              else vtkXMLUnstructuredGridReader())
    reader.SetFileName(str(file))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    return sizes.GetOutput()


def points(grid: Any) -> numpy.ndarray:
    return vtk_to_numpy(grid.GetPoints().GetData())


class VtkOutput(unittest.TestCase):
    def solve(self, settings: list[str], ranks: int = 1) -> Path:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        launcher = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
        options = [word for setting in [*settings, "Output/Snapshots=1"]
                   for word in ("--set", setting)]
        subprocess.run([*launcher, os.environ["CUTWIND"], RAMP, "--output", folder, *options],
                       check=True, stdout=subprocess.DEVNULL)
        return folder

    def check(self, settings: list[str], volume: float, tolerance: float = SINGLE,
              ranks: int = 1) -> None:
        folder = self.solve(settings, ranks)
        [collection] = folder.glob("*.pvd")
        last = ElementTree.parse(collection).findall(".//DataSet")[-1]
        grid = read(folder / last.attrib["file"])

        # The volume of a cell that is inside out is negative.
        name = "Volume" if "Dimension=3" in settings else "Area"
        measures = vtk_to_numpy(grid.GetCellData().GetArray(name))
        self.assertGreater(measures.min(), -1e-9)
        self.assertAlmostEqual(measures.sum(), volume, delta=tolerance)

        def field(name: str) -> numpy.ndarray:
            return vtk_to_numpy(grid.GetPointData().GetArray(name))

        x, y, _ = points(grid).T
        time = float(last.attrib["timestep"])
        numpy.testing.assert_allclose(field("solution"), x + 2 * y - time, atol=1e-4)
        numpy.testing.assert_allclose(field("error"), 0, atol=1e-4)
        numpy.testing.assert_array_equal(field("velocity") - [1, 0, 0], 0)
        self.assertTrue(0 <= field("eta").min() < field("eta").max() <= 1)
        summary = json.loads((folder / "summary.json").read_text())
        self.assertAlmostEqual(
            field("volume_fraction").min() / summary["smallest_volume_fraction"], 1, delta=SINGLE)

    def test_ramp(self) -> None:
        self.check(PLANE, RAMP_AREA)

    def test_ramp_on_two_ranks(self) -> None:
        self.check([*PLANE, "Discretization/Degree=2"], RAMP_AREA, ranks=2)

    def test_a_large_mesh_in_several_pieces(self) -> None:
        self.check([*PLANE, "Mesh/Cells=300"], RAMP_AREA)

    def test_disc(self) -> None:
        # Chords of length h lose pi h^2 / 6 of a disc.
        self.check([*PLANE, "Geometry/Level set=(x-0.5)^2+(y-0.5)^2-0.41^2",
                    "Geometry/Level set degree=2"], math.pi * 0.41**2, math.pi / 40**2 / 6)

    def test_corner_of_a_cube(self) -> None:
        self.check([*SPACE, "Geometry/Level set=1-x/0.9-y/0.8-z/0.7"], 1 - 0.9 * 0.8 * 0.7 / 6)

    def test_ball_on_three_ranks(self) -> None:
        # Facets with edges of length h lose about pi r h^2 / 2 of a ball.
        self.check([*SPACE, "Geometry/Level set=(x-0.5)^2+(y-0.5)^2+(z-0.5)^2-0.41^2",
                    "Geometry/Level set degree=2", "Mesh/Cells=18"],
                   4 / 3 * math.pi * 0.41**3, math.pi * 0.41 / 18**2 / 2, ranks=3)

    def test_ranks_without_cells(self) -> None:
        self.check([*PLANE, "Mesh/Cells=4", "Geometry/Level set=x+y-0.76"], 0.76**2 / 2, ranks=3)

    def test_a_sampled_shape_shares_its_points(self) -> None:
        corner = [*SPACE, "Geometry/Level set=1-x/0.93-y/0.81-z/0.77", "Geometry/Subdivisions=4"]
        self.check(corner, 1 - 0.93 * 0.81 * 0.77 / 6)
        grid = read(self.solve([*corner, "Study/Kind=geometry"]) / "geometry.vtu")
        self.assertLess(grid.GetNumberOfPoints(), grid.GetCells().GetNumberOfConnectivityIds() / 2)

    def test_map_coordinates_keep_their_grid_lines(self) -> None:
        folder = self.solve([*PLANE, "Geometry/Level set=-1", "Mesh/Cells=64",
                             "Mesh/Lower corner=500000, 5000000",
                             "Mesh/Upper corner=500010, 5000010"])
        for coordinates in points(read(folder / "solution-0001.vtu")).T[:2]:
            numpy.testing.assert_array_equal(numpy.unique(coordinates) - coordinates.min(),
                                             numpy.arange(65) * 10 / 64)

    def test_a_velocity_without_a_value_at_one_point(self) -> None:
        folder = self.solve([*LINEAR, "Geometry/Level set=-1", "Mesh/Cells=4",
                             "Discretization/Degree=3",
                             "Problem/Velocity=1+sqrt(min(0, abs(x-1/12)+y-1e-9)); 0"])
        grid = read(folder / "solution-0001.vtu")
        along_x = vtk_to_numpy(grid.GetPointData().GetArray("velocity"))[:, 0]
        is_there = abs(points(grid) - [1 / 12, 0, 0]).sum(axis=1) < SINGLE
        self.assertEqual(is_there.sum(), 1)
        numpy.testing.assert_array_equal(along_x, 1)

"""VTK's own reader opens the snapshots, and their cells fill the domain."""

import json
import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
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


class VtkOutput(unittest.TestCase):
    def check(self, settings: list[str], volume: float, tolerance: float = SINGLE,
              ranks: int = 1) -> None:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        launcher = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
        options = [word for setting in [*settings, "Output/Snapshots=1"]
                   for word in ("--set", setting)]
        subprocess.run([*launcher, os.environ["CUTWIND"], RAMP, "--output", folder, *options],
                       check=True, stdout=subprocess.DEVNULL)

        [collection] = folder.glob("*.pvd")
        last = ElementTree.parse(collection).findall(".//DataSet")[-1]
        reader = vtkXMLPUnstructuredGridReader() if ranks > 1 else vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(folder / last.attrib["file"]))
        sizes = vtkCellSizeFilter()
        sizes.SetInputConnection(reader.GetOutputPort())
        sizes.Update()
        grid = sizes.GetOutput()

        # The volume of a cell that is inside out is negative.
        name = "Volume" if "Dimension=3" in settings else "Area"
        measures = vtk_to_numpy(grid.GetCellData().GetArray(name))
        self.assertGreater(measures.min(), -1e-9)
        self.assertAlmostEqual(measures.sum(), volume, delta=tolerance)

        def field(name: str) -> numpy.ndarray:
            return vtk_to_numpy(grid.GetPointData().GetArray(name))

        x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
        time = float(last.attrib["timestep"])
        numpy.testing.assert_allclose(field("solution"), x + 2 * y - time, atol=1e-4)
        numpy.testing.assert_allclose(field("error"), 0, atol=1e-4)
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

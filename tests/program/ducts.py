"""Viscous flows with known answers, as settings for an empty parameter file."""

import math

import numpy
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from laws import LawTest, write_stl
from program import table

INERTIA = ["Flow/Model=navier-stokes", "Study/Kind=flow"]

SCHAEFER_TUREK = [*INERTIA, "Mesh/Upper corner=2.2, 0.41", "Flow/Viscosity=1e-3",
                  "Geometry/Level set=0.05 - hypot(x - 0.2, y - 0.2)", "Flow/Rate=0.2*0.41",
                  "Flow/Inlet profile=y*(0.41 - y)", "Output/Probes=0.15, 0.2; 0.25, 0.2",
                  "Boundaries/Forces=where hypot(x - 0.2, y - 0.2) < 0.06"]


def write_revolved(file, outline, turn=numpy.eye(3), n=96):
    """An open tube round the x axis through the points (x, radius), turned by a matrix."""
    def vertex(i, j):
        (x, radius), angle = outline[i], 2 * math.pi * (j % n) / n
        return turn @ [x, radius * math.cos(angle), radius * math.sin(angle)]

    write_stl(file, [corners for i in range(len(outline) - 1) for j in range(n) for corners in (
        (vertex(i, j), vertex(i, j + 1), vertex(i + 1, j + 1)),
        (vertex(i, j), vertex(i + 1, j + 1), vertex(i + 1, j)))])


def read_walls(folder, dimension):
    """The corners, pressures and shear stresses of walls.vtu, by facet."""
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(folder / "walls.vtu"))
    reader.Update()
    grid = reader.GetOutput()
    arrays = [grid.GetPoints().GetData(), *(grid.GetPointData().GetArray(name)
                                            for name in ("pressure", "wall_shear_stress"))]
    return [vtk_to_numpy(array).reshape(grid.GetNumberOfCells(), dimension, -1) for array in arrays]


class FlowTest(LawTest):
    def probed(self, field):
        row = table(self.output / "probes.csv")[-1]
        return [float(value) for key, value in row.items() if key.rsplit("_", 1)[0] == field]

    def assert_within(self, found, expected, share):
        print(f"{self.id()}: {found / expected - 1:+.3%} of {expected:.6g}")
        self.assertLess(abs(found / expected - 1), share)

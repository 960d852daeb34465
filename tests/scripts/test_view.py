"""The 3D view shows what lies behind the walls."""

import sys
import unittest
from pathlib import Path

import numpy
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonDataModel import VTK_HEXAHEDRON
from vtkmodules.vtkFiltersSources import vtkCellTypeSource

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts/lib"))
from cutwind_plot.view import REACH, View  # noqa: E402


def box_view(size, field) -> View:
    """Of a box of this size, with u = field(x, y, z)."""
    box = vtkCellTypeSource()
    box.SetCellType(VTK_HEXAHEDRON)
    box.SetBlocksDimensions(24, 24, 24)
    box.Update()
    grid = box.GetOutput()
    points = vtk_to_numpy(grid.GetPoints().GetData())
    points *= numpy.divide(size, 24)
    values = numpy_to_vtk(field(*points.T), deep=True)
    values.SetName("u")
    grid.GetPointData().AddArray(values)
    return View(grid)


class LinesOfSight(unittest.TestCase):
    def test_a_field_that_vanishes_on_the_walls_shows_its_weighted_mean(self) -> None:
        def bubble(x, y, z):
            return 64 * x * (1 - x) * y * (1 - y) * z * (1 - z)

        view = box_view((1, 1, 1), bubble)
        y, x = (index[::499] for index in numpy.nonzero(view.is_covered))
        lengths = numpy.arange(0.5, 1500)
        rays = numpy.stack(numpy.broadcast_arrays(
            x[:, None], y[:, None], view.depths[y, x][:, None] + lengths), axis=2)
        points = (rays / view.scale + view.origin) @ view.directions
        weights = (abs(points - 0.5) < 0.5).all(axis=2) * numpy.exp(-lengths / REACH) + 1e-30
        expected = (weights * bubble(*points.T).T).sum(axis=1) / weights.sum(axis=1)
        expected[weights.max(axis=1) < 0.5] = 0

        self.assertGreater(expected.max(), 0.3)
        numpy.testing.assert_allclose(view.seen_through("u")[::499], expected, atol=0.02)

    def test_a_constant_is_kept_in_a_sheet_that_most_samples_miss(self) -> None:
        view = box_view((1, 1, 1e-4), lambda x, y, z: 0 * x - 3)
        numpy.testing.assert_allclose(view.seen_through("u"), -3, rtol=1e-5)

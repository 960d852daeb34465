"""Draws a snapshot in 2D, or a slice of one in 3D."""

from pathlib import Path
from typing import Any

import numpy
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.tri import Triangulation
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkNonMergingPointLocator, vtkPlane
from vtkmodules.vtkFiltersCore import vtkCutter, vtkTriangleFilter
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

from .files import Array

PLAIN = (0.62, 0.76, 0.9)


class EmptySlice(Exception):
    """The plane misses the domain."""


def filtered(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def read_grid(file: Path) -> Any:
    reader = (vtkXMLPUnstructuredGridReader() if file.suffix == ".pvtu"
              else vtkXMLUnstructuredGridReader())
    reader.SetFileName(str(file))
    reader.Update()
    if reader.GetOutput().GetNumberOfCells() == 0:
        raise ValueError(f"{file} holds no cells")
    return reader.GetOutput()


def dimension(grid: Any) -> int:
    return int(grid.GetCell(0).GetCellDimension())


def point_values(data: Any, name: str) -> Array:
    """An array of the file, or "speed". That is 0 where the velocity has no value."""
    if name == "speed":
        speeds = numpy.linalg.norm(point_values(data, "velocity"), axis=1)
        return numpy.asarray(numpy.nan_to_num(speeds))
    return numpy.asarray(vtk_to_numpy(data.GetPointData().GetArray(name)))


def color_scale(name: str, values: Array) -> dict[str, Any]:
    """A few points in corners may be far faster than the rest, and do not set the scale."""
    if name == "error":
        size = float(abs(values).max()) or 1.
        return {"cmap": "RdBu_r", "norm": Normalize(-size, size)}
    if name == "speed":
        return {"cmap": "plasma", "norm": Normalize(0, float(numpy.quantile(values, 0.995)) or 1.)}
    return {"cmap": "viridis", "norm": Normalize(values.min(), values.max())}


def color_bar(axes: Axes, scale: ScalarMappable, label: str = "") -> None:
    axes.figure.colorbar(scale, ax=axes, shrink=0.8, label=label)


class Snapshot:
    """The cells as triangles. In 3D, those of the plane of constant z through the middle."""

    def __init__(self, grid: Any) -> None:
        self.place = ""
        if dimension(grid) == 3:
            # A little off the middle, where two layers of cells usually meet.
            low, high = grid.GetBounds()[4:]
            z = low + 0.5001 * (high - low)
            plane = vtkPlane()
            plane.SetOrigin(0, 0, z)
            cutter = vtkCutter()
            cutter.SetLocator(vtkNonMergingPointLocator())
            cutter.SetCutFunction(plane)
            self.data = filtered(vtkTriangleFilter(), filtered(cutter, grid))
            cells = self.data.GetPolys()
            self.place = f", z = {z:.3g}"
            if cells.GetNumberOfCells() == 0:
                raise EmptySlice
        else:
            self.data = filtered(vtkDataSetTriangleFilter(), grid)
            cells = self.data.GetCells()

        x, y, _ = vtk_to_numpy(self.data.GetPoints().GetData()).T
        corners = vtk_to_numpy(cells.GetConnectivityArray()).reshape(-1, 3)
        self.triangles = Triangulation(x, y, corners)

    def has(self, name: str) -> bool:
        return bool(self.data.GetPointData().HasArray(name))

    def aspect(self) -> float:
        return float(numpy.ptp(self.triangles.x) / numpy.ptp(self.triangles.y))

    def continuous(self, values: Array) -> tuple[Triangulation, Array]:
        """The mean over the cells at each point, so that contour lines do not break at jumps."""
        points = numpy.column_stack((self.triangles.x, self.triangles.y))
        points, merged = numpy.unique(points, axis=0, return_inverse=True)
        merged = merged.ravel()
        corners = merged[self.triangles.triangles]
        is_flat = (corners == numpy.roll(corners, 1, axis=1)).any(axis=1)
        return (Triangulation(*points.T, corners[~is_flat]),
                numpy.bincount(merged, values) / numpy.bincount(merged))

    def draw(self, axes: Axes, name: str | None = None, levels: Array | None = None) -> None:
        """The shape, or a field in colour with contour lines at the levels."""
        if name is None:
            axes.tripcolor(self.triangles, 0 * self.triangles.x, shading="gouraud",
                           cmap=ListedColormap([PLAIN]))
        else:
            values = point_values(self.data, name)
            color_bar(axes, axes.tripcolor(self.triangles, values, shading="gouraud",
                                           **color_scale(name, values)))
            if levels is not None:
                axes.tricontour(*self.continuous(values), levels=levels, colors="black",
                                linewidths=0.6, linestyles="solid")
        axes.margins(0)
        axes.set(aspect="equal", xlabel="x", ylabel="y")

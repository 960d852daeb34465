"""Draws a snapshot in 2D, or a slice of one in 3D."""

from pathlib import Path
from typing import Any

import numpy
from matplotlib.axes import Axes
from matplotlib.tri import Triangulation
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkFiltersCore import vtkCutter, vtkTriangleFilter
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

from .files import Array


def filtered(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


class Snapshot:
    """The cells as triangles. In 3D, those of the plane of constant z through the middle."""

    def __init__(self, file: Path) -> None:
        reader = (vtkXMLPUnstructuredGridReader() if file.suffix == ".pvtu"
                  else vtkXMLUnstructuredGridReader())
        reader.SetFileName(str(file))
        reader.Update()
        grid = reader.GetOutput()
        if grid.GetNumberOfCells() == 0:
            raise ValueError(f"{file} holds no cells")

        self.place = ""
        if grid.GetCell(0).GetCellDimension() == 3:
            # A little off the middle, where two layers of cells usually meet.
            low, high = grid.GetBounds()[4:]
            z = low + 0.5001 * (high - low)
            plane = vtkPlane()
            plane.SetOrigin(0, 0, z)
            cutter = vtkCutter()
            cutter.SetCutFunction(plane)
            self.data = filtered(vtkTriangleFilter(), filtered(cutter, grid))
            cells = self.data.GetPolys()
            self.place = f", z = {z:.3g}"
            if cells.GetNumberOfCells() == 0:
                raise ValueError(f"the plane z = {z:.3g} misses the domain in {file}")
        else:
            self.data = filtered(vtkDataSetTriangleFilter(), grid)
            cells = self.data.GetCells()

        x, y, _ = vtk_to_numpy(self.data.GetPoints().GetData()).T
        corners = vtk_to_numpy(cells.GetConnectivityArray()).reshape(-1, 3)
        self.triangles = Triangulation(x, y, corners)

    def has(self, name: str) -> bool:
        return bool(self.data.GetPointData().HasArray(name))

    def field(self, name: str) -> Array:
        return numpy.asarray(vtk_to_numpy(self.data.GetPointData().GetArray(name)))

    def continuous(self, values: Array) -> tuple[Triangulation, Array]:
        """The mean over the cells at each point, so that contour lines do not break at jumps."""
        points = numpy.column_stack((self.triangles.x, self.triangles.y))
        points, merged = numpy.unique(points, axis=0, return_inverse=True)
        merged = merged.ravel()
        corners = merged[self.triangles.triangles]
        is_flat = (corners == numpy.roll(corners, 1, axis=1)).any(axis=1)
        return (Triangulation(*points.T, corners[~is_flat]),
                numpy.bincount(merged, values) / numpy.bincount(merged))

    def draw(self, axes: Axes, name: str, levels: Array | None = None) -> None:
        """A field in colour, with contour lines at the levels."""
        values = self.field(name)
        size = float(abs(values).max()) or 1.
        colors = {"cmap": "RdBu_r", "vmin": -size, "vmax": size} if name == "error" else {}
        picture = axes.tripcolor(self.triangles, values, shading="gouraud", **colors)
        if levels is not None:
            axes.tricontour(*self.continuous(values), levels=levels, colors="black",
                            linewidths=0.6, linestyles="solid")
        axes.figure.colorbar(picture, ax=axes, shrink=0.8)
        axes.margins(0)
        axes.set(aspect="equal", xlabel="x", ylabel="y")

"""Draws a snapshot in 2D, or a slice of one in 3D."""

from pathlib import Path
from typing import Any

import numpy
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.ticker import AutoLocator
from matplotlib.tri import Triangulation
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkNonMergingPointLocator, vtkPlane
from vtkmodules.vtkFiltersCore import vtkCutter, vtkTriangleFilter
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

from .files import Array
from .plane import across_axis, along_flow, filtered, through_peak

PLAIN = (0.62, 0.76, 0.9)
GREY = (0.75, 0.75, 0.75)
MAGNITUDES = {"speed": "velocity", "wall shear stress": "wall_shear_stress"}


class EmptySlice(Exception):
    """The plane misses the domain."""


class SpacedTicks(AutoLocator):  # type: ignore[misc]
    """Leaves out ticks until their labels have room, however short the axis is."""

    def __call__(self) -> Array:
        ticks = numpy.asarray(super().__call__())
        low, high = self.axis.get_view_interval()
        ticks = ticks[abs(ticks - (low + high) / 2) < 0.5001 * (high - low)]
        if len(ticks) < 2:
            return ticks
        axes = self.axis.axes
        if self.axis is axes.xaxis:
            digits = max(map(len, self.axis.get_major_formatter().format_ticks(ticks)))
            pixels, points = axes.bbox.width, 6.5 * (digits + 1)
        else:
            pixels, points = axes.bbox.height, 14
        gap = (ticks[1] - ticks[0]) / (high - low) * pixels * 72 / axes.figure.dpi
        return ticks[::int(points / gap) + 1]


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
    """An array of the file, or one of the MAGNITUDES. That is 0 where its vector has no value."""
    if name in MAGNITUDES:
        lengths = numpy.linalg.norm(point_values(data, MAGNITUDES[name]), axis=1)
        return numpy.asarray(numpy.nan_to_num(lengths))
    return numpy.asarray(vtk_to_numpy(data.GetPointData().GetArray(name)))


def scalar_fields(grid: Any) -> list[str]:
    """The unknowns in a snapshot that are no vectors, in the order of their equation."""
    data = grid.GetPointData()
    return [array.GetName() for array in map(data.GetArray, range(data.GetNumberOfArrays()))
            if array.GetNumberOfComponents() == 1
            and array.GetName() not in ("error", "volume_fraction", "eta")]


def color_scale(name: str, values: Array, is_wave: bool = False) -> dict[str, Any]:
    """A few points in corners may be far faster than the rest, and do not set the scale."""
    if name == "error" or is_wave:
        size = float(abs(values).max()) or 1.
        return {"cmap": "RdBu_r", "norm": Normalize(-size, size)}
    if name in MAGNITUDES:
        return {"cmap": "plasma", "norm": Normalize(0, float(numpy.quantile(values, 0.995)) or 1.)}
    return {"cmap": "viridis", "norm": Normalize(values.min(), values.max())}


def color_bar(axes: Axes, scale: ScalarMappable, values: Array, label: str = "") -> None:
    """It ends in a tip if there are values beyond it."""
    axes.figure.colorbar(scale, ax=axes, shrink=0.8, label=label,
                         extend="max" if values.max() > scale.norm.vmax else "neither")


class Snapshot:
    """The cells as triangles. In 3D, those of one plane."""

    def __init__(self, grid: Any, is_law: bool = False) -> None:
        self.is_law = is_law
        self.place = ""
        self.plane = across_axis(2, 0)
        if dimension(grid) == 3:
            self.plane = through_peak(grid, scalar_fields(grid)[0]) if is_law else along_flow(grid)
            plane = vtkPlane()
            plane.SetNormal(*self.plane.normal)
            plane.SetOrigin(*self.plane.offset * self.plane.normal)
            cutter = vtkCutter()
            cutter.SetLocator(vtkNonMergingPointLocator())
            cutter.SetCutFunction(plane)
            self.data = filtered(vtkTriangleFilter(), filtered(cutter, grid))
            cells = self.data.GetPolys()
            self.place = self.plane.place
            if cells.GetNumberOfCells() == 0:
                raise EmptySlice
        else:
            self.data = filtered(vtkDataSetTriangleFilter(), grid)
            cells = self.data.GetCells()

        x, y = self.plane.directions @ vtk_to_numpy(self.data.GetPoints().GetData()).T
        corners = vtk_to_numpy(cells.GetConnectivityArray()).reshape(-1, 3)
        self.triangles = Triangulation(x, y, corners)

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

    def fill(self, axes: Axes, color: tuple[float, float, float], where: Array | slice) -> None:
        x, y = self.triangles.x, self.triangles.y
        axes.tripcolor(Triangulation(x, y, self.triangles.triangles[where]), 0 * x,
                       shading="gouraud", cmap=ListedColormap([color]))

    def cover_still_fluid(self, axes: Axes) -> None:
        """The file has a pressure of 0 in closed pores, which would pass for the outlet's."""
        is_zero = ((point_values(self.data, "pressure") == 0)
                   & (point_values(self.data, "speed") == 0))
        is_still = is_zero[self.triangles.triangles].all(axis=1)
        if is_still.any():
            self.fill(axes, GREY, is_still)
            axes.set_xlabel(f"{self.plane.labels[0]}\ngrey: no flow")

    def draw(self, axes: Axes, name: str | None = None, levels: Array | None = None) -> None:
        """The shape, or a field in colour with contour lines at the levels."""
        axes.set(aspect="equal", xlabel=self.plane.labels[0], ylabel=self.plane.labels[1])
        if name is None:
            self.fill(axes, PLAIN, slice(None))
        else:
            values = point_values(self.data, name)
            is_wave = self.is_law and name == "pressure" and values.min() < -0.1 * values.max()
            color_bar(axes, axes.tripcolor(self.triangles, values, shading="gouraud",
                                           **color_scale(name, values, is_wave)), values)
            if name == "pressure" and not self.is_law:
                self.cover_still_fluid(axes)
            if levels is not None:
                axes.tricontour(*self.continuous(values), levels=levels, colors="black",
                                linewidths=0.6, linestyles="solid")
        axes.margins(0)
        axes.xaxis.set_major_locator(SpacedTicks())
        axes.yaxis.set_major_locator(SpacedTicks())

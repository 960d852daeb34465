"""Draws the walls of a flow in 2D, which are lines."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from vtkmodules.util.numpy_support import vtk_to_numpy

from .fields import SpacedTicks, color_bar, color_scale, point_values


def draw_lines(axes: Axes, grid: Any, name: str) -> None:
    ends = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 2)
    values = point_values(grid, name)[ends].mean(axis=1)
    lines = LineCollection(vtk_to_numpy(grid.GetPoints().GetData())[ends, :2], array=values,
                           linewidths=3, capstyle="round", **color_scale(name, values))
    axes.add_collection(lines)
    axes.set(aspect="equal", xlabel="x", ylabel="y")
    axes.autoscale_view()
    axes.xaxis.set_major_locator(SpacedTicks())
    axes.yaxis.set_major_locator(SpacedTicks())
    color_bar(axes, lines, values)

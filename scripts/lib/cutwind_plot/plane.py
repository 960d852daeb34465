"""Chooses the plane in which a 3D field is drawn, so that it runs along the flow."""

from dataclasses import dataclass
from typing import Any

import numpy
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters, vtkPointDataToCellData
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

from .files import Array

AXES = numpy.eye(3)


@dataclass(frozen=True)
class Plane:
    """The points with normal . x = offset. The two directions are those of the picture."""

    normal: Array
    offset: float
    directions: Array
    labels: tuple[str, str]
    place: str


def filtered(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def across_axis(axis: int, offset: float) -> Plane:
    right, up = (d for d in range(3) if d != axis)
    return Plane(AXES[axis], offset, AXES[[right, up]], ("xyz"[right], "xyz"[up]),
                 f", {'xyz'[axis]} = {offset:.3g}")


def oblique(normal: Array, offset: float, mean_velocity: Array, main: Array) -> Plane:
    """The main direction of the flow points to the right."""
    up = numpy.cross(normal, main if main @ mean_velocity >= 0 else -main)
    up /= numpy.linalg.norm(up)
    text = ", ".join(f"{round(value, 2) + 0.:g}" for value in normal)
    return Plane(normal, offset, numpy.array([numpy.cross(up, normal), up]),
                 ("along the flow", "across"), f", normal ({text})")


def cells_of(grid: Any) -> tuple[Array, Array, Array]:
    """Their centres, volumes and velocities."""
    means = filtered(vtkPointDataToCellData(), grid).GetCellData().GetArray("velocity")
    volumes = filtered(vtkCellSizeFilter(), grid).GetCellData().GetArray("Volume")
    return (vtk_to_numpy(filtered(vtkCellCenters(), grid).GetPoints().GetData()).astype(float),
            abs(vtk_to_numpy(volumes)), numpy.nan_to_num(vtk_to_numpy(means).astype(float)))


def richest_offset(heights: Array, weights: Array, middle: float,
                   width: float) -> tuple[float, float]:
    """Where a slab of this width holds most weight, and how much. The middle wins if it holds
    half as much, since an obstacle there is worth seeing."""
    def held(offset: float) -> float:
        return float(weights @ (1 - abs(heights - offset) / width).clip(0))

    offsets = numpy.linspace(heights.min(), heights.max(), 41)
    best = float(max(offsets, key=held))
    return middle if held(middle) >= held(best) / 2 else best, held(best)


def through_peak(grid: Any, name: str) -> Plane:
    """Across z, where a field is largest, as a gas's density is at the nose of a body."""
    low, high = grid.GetBounds()[4:]
    peak = int(numpy.argmax(vtk_to_numpy(grid.GetPointData().GetArray(name))))
    height = grid.GetPoint(peak)[2]
    # A little off it, since two layers of cells may meet there.
    return across_axis(2, height + 1e-4 * (high - low) * (1 if 2 * height < low + high else -1))


def along_flow(grid: Any) -> Plane:
    """Of the planes that the flow does not cross, one that shows much of it. Those across z, y
    and x come first. Without a flow it is the middle one across z."""
    low, high = numpy.reshape(grid.GetBounds(), (3, 2)).T
    # A little off the middle, where two layers of cells usually meet.
    middle = low + 0.5001 * (high - low)
    if not grid.GetPointData().HasArray("velocity"):
        return across_axis(2, middle[2])
    centers, volumes, velocities = cells_of(grid)
    speeds = numpy.linalg.norm(velocities, axis=1)
    if not speeds.any():
        return across_axis(2, middle[2])

    # n . crossing n is the mean squared sine of the angle between the flow and the plane.
    weights = volumes * speeds / (volumes @ speeds)
    units = velocities / numpy.where(speeds > 0, speeds, 1)[:, None]
    crossing = (weights * units.T) @ units
    centroid = weights @ centers
    sines, flow_axes = numpy.linalg.eigh(crossing)
    shape_axes = numpy.linalg.eigh((weights * (centers - centroid).T) @ (centers - centroid))[1]

    width = float(volumes.max()) ** (1 / 3)
    planes = []
    for n, normal in enumerate([*AXES[::-1], shape_axes[:, 0], flow_axes[:, 0]]):
        if normal @ crossing @ normal <= sines[0] + 0.1:
            offset, held = richest_offset(centers @ normal, weights,
                                          normal @ (middle if n < 3 else centroid), width)
            planes.append((held, across_axis(2 - n, offset) if n < 3 else
                           oblique(normal, offset, weights @ units, flow_axes[:, 2])))
    most = max(held for held, _ in planes)
    return next(plane for held, plane in planes if held >= 0.7 * most)

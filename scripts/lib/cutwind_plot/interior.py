"""Looks into the fluid, since the values on a wall can be unlike those behind it."""

from typing import Any

import numpy
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkFiltersCore import vtkResampleToImage

from . import raster
from .fields import point_values
from .files import Array

STRIDE = 4
LAYERS = 96


def sample(grid: Any, points: Array, values: Array, low: Array, high: Array,
           counts: Array) -> tuple[Array, Array]:
    """The values on a lattice, by z, y and x, and which of them lie in a cell. The grid's cells
    are taken to have these points and values in place of their own."""
    moved = grid.NewInstance()
    moved.CopyStructure(grid)
    moved.SetPoints(vtkPoints())
    moved.GetPoints().SetData(numpy_to_vtk(points, deep=True))
    field = numpy_to_vtk(values, deep=True)
    field.SetName("field")
    moved.GetPointData().AddArray(field)

    lattice = vtkResampleToImage()
    lattice.UseInputBoundsOff()
    lattice.SetSamplingBounds(*numpy.column_stack((low, high)).flat)
    lattice.SetSamplingDimensions(*counts)
    lattice.SetInputDataObject(moved)
    lattice.Update()
    return (point_values(lattice.GetOutput(), "field").reshape(counts[::-1]),
            point_values(lattice.GetOutput(), "vtkValidPointMask").reshape(counts[::-1]) != 0)


def integrals(grid: Any, points: Array, values: Array, shape: tuple[int, ...],
              reach: float) -> tuple[Array, Array]:
    """Two pictures: the integrals of w times the values, and of w, over the fluid behind each
    pixel. The weight is w = exp(-s / reach), where s is the length of the fluid in front.

    The points are in pixels to the right, up and away.
    """
    height, width = shape
    counts = numpy.array([-(-width // STRIDE), -(-height // STRIDE), LAYERS])
    steps = numpy.array([STRIDE, STRIDE, numpy.ptp(points[:, 2]) / LAYERS])
    low = numpy.array([-0.5, -0.5, points[:, 2].min()]) + steps / 2
    samples, is_fluid = sample(grid, points, values, low, low + (counts - 1) * steps, counts)

    total, length, weight = numpy.zeros((3, counts[1], counts[0]))
    for layer, is_in in zip(samples, is_fluid):
        share = is_in * steps[2] * numpy.exp(-(length + steps[2] / 2) / reach)
        total += share * layer
        weight += share
        length += is_in * steps[2]

    def enlarged(picture: Array) -> Array:
        pixels = picture.repeat(STRIDE, axis=0).repeat(STRIDE, axis=1)
        return raster.blurred(pixels[:height, :width], STRIDE // 2)

    return enlarged(total), enlarged(weight)

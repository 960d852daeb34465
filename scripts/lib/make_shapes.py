"""Makes a branching vessel, a capsule, a picture of a micromodel and a scan of a grain pack."""

import random
import sys
from pathlib import Path
from typing import Any

import numpy
from numpy.typing import NDArray
from PIL import Image
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkClipPolyData, vtkFlyingEdges3D
from vtkmodules.vtkIOGeometry import vtkSTLWriter

Array = NDArray[Any]

# Each branch is a cubic Bézier curve. A control point is x, y, z and the radius, in mm.
TRUNK = [(0, 0, 0, 2.6), (5, 3, 1.5, 2.6), (9, -1, 0, 2.5), (15, 0, 0, 2.4)]
UPPER = [(15, 0, 0, 2.2), (20, 1, 0, 2.1), (21, 7, -1, 2.0), (27, 7, -1, 1.9)]
ENDS = [[(27, 7, -1, 1.7), (31, 7, -1, 1.6), (33, 10, -1, 1.5), (36, 13, 0.5, 1.5)],
        [(27, 7, -1, 1.6), (31, 7, -1, 1.5), (34, 4, 0, 1.4), (39, 2.5, 1.5, 1.4)],
        [(15, 0, 0, 2.0), (21, -1, 0, 1.9), (24, -7, 3, 1.8), (35, -9, 1, 1.7)]]


def lattice(*axes: Array) -> Array:
    """Its points, as [z, y, x, coordinate]."""
    return numpy.stack(numpy.meshgrid(*axes[::-1], indexing="ij")[::-1], axis=-1)


def distance_to_balls(points: Array, balls: Array) -> Array:
    """Each ball is its centre and then its radius."""
    distance = numpy.full(points.shape[:-1], numpy.inf)
    for *center, radius in balls:
        distance = numpy.minimum(distance, numpy.linalg.norm(points - center, axis=-1) - radius)
    return distance


def tube(branch: Array) -> Array:
    s = numpy.linspace(0, 1, 80)[:, None]
    return numpy.asarray(
        numpy.hstack([(1 - s)**3, 3 * s * (1 - s)**2, 3 * s**2 * (1 - s), s**3]) @ branch)


def vessel(file: Path) -> None:
    """A surface whose four ends are cut off square to their branches, and left open."""
    spacing = 0.55
    lower, upper = (-4, -13, -5), (43, 17, 6)
    points = lattice(*(numpy.arange(a, b, spacing) for a, b in zip(lower, upper)))
    # A soft minimum rounds the junctions.
    distances = numpy.array([distance_to_balls(points, tube(branch))
                             for branch in numpy.array([TRUNK, UPPER, *ENDS])])
    distance = -numpy.log(numpy.exp(-3 * distances).sum(axis=0)) / 3
    image = vtkImageData()
    image.SetDimensions(*distance.shape[::-1])
    image.SetOrigin(*lower)
    image.SetSpacing(spacing, spacing, spacing)
    # The facets will face the lower values.
    image.GetPointData().SetScalars(numpy_to_vtk(-distance.ravel(), deep=True))
    contour = vtkFlyingEdges3D()
    contour.SetInputData(image)
    contour.SetValue(0, 0)
    contour.Update()
    surface = contour.GetOutput()

    for *_, before, end in numpy.array([TRUNK[::-1], *ENDS]):
        offsets = vtk_to_numpy(surface.GetPoints().GetData()) - end[:3]
        inward = (before - end)[:3] / numpy.linalg.norm((before - end)[:3])
        is_near = numpy.linalg.norm(offsets, axis=1) < end[3] + 2
        surface.GetPointData().SetScalars(
            numpy_to_vtk(numpy.where(is_near, offsets @ inward, 1), deep=True))
        clip = vtkClipPolyData()
        clip.SetInputData(surface)
        clip.Update()
        surface = clip.GetOutput()

    write_surface(surface, file, "A branching vessel, in mm")


def capsule(file: Path) -> None:
    """A blunt heat shield of radius 1 before a cone, pitched by 20 degrees."""
    def arc(x: float, r: float, radius: float, start: float, end: float, n: int) -> Array:
        angles = numpy.radians(numpy.linspace(start, end, n, endpoint=False))
        return numpy.asarray(x + 1j * r - radius * numpy.exp(-1j * angles))

    # The outline, as x + i r. Each arc ends in the direction in which the next part starts.
    shoulder = 2.4 - 2.25 * numpy.exp(-1j * numpy.radians(22))
    outline = numpy.concatenate([arc(2.4, 0, 2.4, 0, 22, 8),
                                 arc(shoulder.real, shoulder.imag, 0.15, 22, 123, 5),
                                 arc(1.25, 0, 0.33, 123, 180, 4), [1.58]])
    turns = numpy.exp(2j * numpy.pi * numpy.arange(40) / 40)
    rings = numpy.outer(outline.imag, turns)
    pitched = (outline.real[:, None] + 1j * rings.real) * numpy.exp(-1j * numpy.radians(20))
    points = vtkPoints()
    points.SetData(numpy_to_vtk(numpy.stack([pitched.real, pitched.imag, rings.imag], axis=-1)
                                .reshape(-1, 3), deep=True))
    facets, n = vtkCellArray(), len(turns)
    for ring, turn in numpy.ndindex(len(outline) - 1, n):
        a, b = ring * n + turn, ring * n + (turn + 1) % n
        if ring > 0:
            facets.InsertNextCell(3, [a, b, b + n])
        if ring < len(outline) - 2:
            facets.InsertNextCell(3, [a, b + n, a + n])
    surface = vtkPolyData()
    surface.SetPoints(points)
    surface.SetPolys(facets)
    write_surface(surface, file, "A capsule")


def write_surface(surface: vtkPolyData, file: Path, title: str) -> None:
    writer = vtkSTLWriter()
    writer.SetInputData(surface)
    writer.SetFileName(str(file))
    writer.SetFileTypeToBinary()
    writer.SetHeader(title)
    if not writer.Write():
        sys.exit(f"Cannot write {file}")


def scattered(size: list[int], radii: tuple[float, float], gap: float, seed: int) -> Array:
    """Balls at random places in a box, the large ones first, and at least the gap apart."""
    generator = random.Random(seed)
    balls = numpy.empty((0, len(size) + 1))
    for radius in numpy.linspace(radii[1], radii[0], 20000):
        center = [generator.random() * length for length in size]
        if (numpy.linalg.norm(balls[:, :-1] - center, axis=1) > balls[:, -1] + radius + gap).all():
            balls = numpy.vstack([balls, [*center, radius]])
    return balls


def distance_at_voxels(size: list[int], balls: Array) -> Array:
    return distance_to_balls(lattice(*(numpy.arange(n) + 0.5 for n in size)), balls)


def micromodel(file: Path) -> None:
    """Black posts in a white channel, with grey edges as a camera sees them."""
    size = [640, 320]
    distance = distance_at_voxels(size, scattered(size, (7, 30), gap=6, seed=1))
    Image.fromarray((255 * (0.5 + distance / 2).clip(0, 1)).round().astype(numpy.uint8)).save(file)


def grain_pack(file: Path) -> None:
    """A grey scan of grains that overlap a little, as after compaction. The pores are dark."""
    size = [64, 48, 48]
    distance = distance_at_voxels(size, scattered(size, (6, 10), gap=-1, seed=1))
    pages = [Image.fromarray(page)
             for page in (255 * (0.5 - distance / 3).clip(0, 1)).round().astype(numpy.uint8)]
    pages[0].save(file, save_all=True, append_images=pages[1:], compression="tiff_adobe_deflate")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in [("vessel.stl", vessel), ("capsule.stl", capsule),
                       ("micromodel.png", micromodel), ("grains.tif", grain_pack)]:
        make(folder / name)
        print(f"Wrote {folder / name}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

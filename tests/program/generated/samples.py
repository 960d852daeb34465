"""Shapes in voxels. Each function takes a random.Random. The flow goes along the first axis."""

from dataclasses import dataclass, field
from math import hypot, pi

import numpy

from . import exact


@dataclass
class Sample:
    """Lengths are in the unit of `voxel`. The uncertainty is that of the resistance, relatively."""

    fluid: numpy.ndarray
    resistance: float
    model: str = "stokes"
    uncertainty: float = 0
    voxel: tuple = (1, 1, 1)
    sides: str = "walls"  # or "symmetry", or "periodic" along all axes
    outside: numpy.ndarray = field(default=None)


def stripes(random, count, widths):
    """Intervals with solid between them and at both ends, and the length of it all."""
    end, intervals = random.randint(2, 5), []
    for _ in range(count):
        intervals.append((end, end + random.randint(*widths)))
        end = intervals[-1][1] + random.randint(2, 5)
    return intervals, end


def voxel_of(random):
    return random.choice([(1, 1, 1), (1, 1, 1), (1.5, 1, 1), (1, 2, 1), (1, 1, 1.25)])


def slits(random):
    """Parallel ones, of which one may be blocked."""
    intervals, height = stripes(random, random.randint(1, 4), (3, 12))
    fluid = numpy.zeros((random.randint(12, 48), height), bool)
    for low, high in intervals:
        fluid[:, low:high] = True
    if len(intervals) > 1 and random.random() < 0.4:
        low, high = intervals.pop(random.randrange(len(intervals)))
        fluid[5:8, low:high] = False

    voxel, model = voxel_of(random), random.choice(["stokes", "stokes", "darcy"])
    length, widths = len(fluid) * voxel[0], [(high - low) * voxel[1] for low, high in intervals]
    return Sample(fluid, 1 / sum(1 / exact.slit(width, length) if model == "stokes"
                                 else width / length for width in widths), model, voxel=voxel)


def ducts(random):
    """Parallel ones of rectangular section."""
    intervals, height = stripes(random, random.randint(1, 2), (6, 9))
    fluid = numpy.zeros((random.randint(5, 10), height, random.randint(13, 16)), bool)
    voxel, model = voxel_of(random), random.choice(["stokes", "darcy", "darcy"])
    length, conductance = len(fluid) * voxel[0], 0
    for low, high in intervals:
        first, depth = random.randint(2, 3), random.randint(6, 8)
        fluid[:, low:high, first:first + depth] = True
        a, b = (high - low) * voxel[1], depth * voxel[2]
        conductance += 1 / exact.duct(a, b, length) if model == "stokes" else a * b / length
    return Sample(fluid, 1 / conductance, model, voxel=voxel)


def core(random):
    """A pipe off the middle of a round core. Its radius is the one that gives its voxels' area."""
    radius = random.uniform(5, 7)
    n = int(2 * radius) + 10
    y, z = numpy.indices((n, n)) + 0.5 - n / 2
    bore = numpy.hypot(y - random.uniform(-1, 1), z - random.uniform(-1, 1)) < radius
    length, model = random.randint(5, 8), random.choice(["stokes", "darcy", "darcy"])
    return Sample(numpy.tile(bore, (length, 1, 1)),
                  exact.pipe((bore.sum() / pi)**0.5, length) if model == "stokes"
                  else length / bore.sum(), model,
                  outside=numpy.tile(numpy.hypot(y, z) > n / 2, (length, 1, 1)))


def tilted(random):
    """Periodic slits of slope 1 / run. The pressure falls along the first axis only."""
    run, period = random.randint(1, 3), random.randint(20, 32)
    rise = random.randint(period // 2, period - 6)
    x, y = numpy.indices((run * period, period)) + 0.5
    fluid = (y - x / run + random.random()) % period < rise
    cosine = run / hypot(run, 1)
    permeability = rise / period * (rise * cosine)**2 / 12 * cosine**2
    return Sample(fluid, run / permeability, sides="periodic")


def screen(random):
    """A slot in a plate, between two planes of symmetry."""
    width, thickness = random.randint(6, 14), random.randint(2, 8)
    margin = random.randint(width // 2 + 1, width)
    period = width + 2 * margin
    before, after = (random.randint(period, period + 6) for _ in range(2))
    fluid = numpy.ones((before + thickness + after, period), bool)
    fluid[before:before + thickness] = False
    fluid[:, margin:margin + width] = True
    return Sample(fluid, exact.slot(width, period, thickness), uncertainty=0.03, sides="symmetry")


def ladder(random):
    """A network: two rails that start and end apart, and the rungs between them. A junction
    resists more than nothing, and less than the slits would up to its middle."""
    width, pitch, rungs = random.randint(3, 5), random.randint(44, 56), random.randint(1, 3)
    fluid = numpy.zeros(((rungs + 1) * pitch + width, pitch + width + 6), bool)
    fluid[:rungs * pitch + width, 3:3 + width] = True
    fluid[pitch:, 3 + pitch:3 + pitch + width] = True
    for n in range(1, rungs + 1):
        fluid[n * pitch:n * pitch + width, 3:-3] = True

    def resistance(junction):
        inner = exact.slit(width, pitch - width + junction)
        end = exact.slit(width, pitch + junction / 2)
        links = [("in", (0, 1), end), ((1, rungs), "out", end)]
        links += [((0, n), (1, n), inner) for n in range(1, rungs + 1)]
        links += [((rail, n), (rail, n + 1), inner) for rail in (0, 1) for n in range(1, rungs)]
        return exact.network(links, ["in"], ["out"])

    value, uncertainty = exact.between(resistance(0), resistance(width))
    return Sample(fluid, value, uncertainty=uncertainty)


SAMPLES = {shape.__name__: shape for shape in (slits, ducts, core, tilted, screen, ladder)}

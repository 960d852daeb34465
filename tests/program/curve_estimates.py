"""Compares breakthrough.error with the true error, on seeded cases with known or converged curves.

From tests/program: ../../scripts/python curve_estimates.py 100 140 [--scan FILE FLUID]...
A case runs at the defaults, or on a coarse mesh that is given."""

import argparse
import json
import os
import re
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from math import pi
from pathlib import Path
from random import Random
from typing import Callable

import numpy
from PIL import Image

from generated.samples import stripes

# The middles of equal shares of a section.
ACROSS = (numpy.arange(4000) + 0.5) / 4000


@dataclass
class Case:
    """`coarse` has a few choices of Mesh/Cells. `curve` gives c after some pore volumes. Without
    it, a fine run does."""

    settings: dict
    coarse: tuple
    curve: Callable = None


def streamlines(rates, volumes):
    """The curve after a step, from the rate and the volume of each stream tube."""
    arrivals = volumes / rates * rates.sum() / volumes.sum()
    order = numpy.argsort(arrivals)
    return lambda t: numpy.interp(t, arrivals[order], rates[order].cumsum() / rates.sum(), left=0)


def picture(folder, fluid, **settings):
    numpy.save(folder / "shape.npy", fluid.transpose()[::-1].astype("u1"))
    return {"Geometry/File": "shape.npy", "Geometry/Fluid": 1, "Flow/Model": "stokes", **settings}


def slits(random, folder):
    intervals, height = stripes(random, random.randint(1, 3), (4, 16))
    fluid = numpy.zeros((random.randint(20, 60), height), bool)
    for low, high in intervals:
        fluid[:, low:high] = True
    widths = numpy.array([[high - low] for low, high in intervals])
    return Case(picture(folder, fluid, **{"Geometry/Voxel walls": "steps"}), (10, 16, 24),
                streamlines((widths**3 * ACROSS * (1 - ACROSS)).ravel(),
                            (widths + 0 * ACROSS).ravel()))


def layers(random, folder):
    """Darcy flow along smooth layers."""
    contrast, waves, phase = random.uniform(0.2, 1.2), random.uniform(2, 9), random.uniform(0, 6)
    rates = numpy.exp(contrast * numpy.sin(waves * ACROSS + phase))
    return Case({"Flow/Model": "darcy",
                 "Flow/Permeability": f"exp({contrast} * sin({waves} * y + {phase}))"}, (8, 12, 20),
                streamlines(rates, 1 + 0 * ACROSS))


def bend(random, folder):
    """Darcy flow round a quarter of a ring, whose speed is 1 / r."""
    inner, outer = random.uniform(0.15, 0.5), random.uniform(0.75, 0.95)
    radii = inner + (outer - inner) * ACROSS
    return Case({"Geometry/Level set": f"(x^2 + y^2 - {inner}^2) * (x^2 + y^2 - {outer}^2)",
                 "Flow/Model": "darcy", "Boundaries/Inlets": "x-min",
                 "Boundaries/Outlets": "y-min"}, (10, 14, 20), streamlines(1 / radii, radii))


def tube(random, folder):
    """Poiseuille's flow is given."""
    radius, y, z = random.uniform(0.3, 0.42), random.uniform(0.45, 0.55), random.uniform(0.45, 0.55)
    squared = f"((y - {y})^2 + (z - {z})^2)"
    return Case({"Dimension": 3, "Geometry/Level set": f"{squared} - {radius}^2",
                 "Geometry/Level set degree": 2,
                 "Problem/Velocity": f"{radius}^2 - {squared}; 0; 0",
                 "Boundaries/Inlets": "x-min", "Boundaries/Outlets": "x-max",
                 "Discretization/Limiter": "bounds", "Mesh/Cells": random.choice([6, 8, 10])}, (),
                streamlines(1 - ACROSS, 1 + 0 * ACROSS))


def junction(random, folder):
    """A channel with a branch to a second outlet. Only a part of the inlet may be dyed."""
    fluid = numpy.zeros((32, 24), bool)
    width, place = random.randint(6, 10), random.randint(8, 18)
    fluid[:, 2:2 + width] = True
    fluid[place:place + random.randint(4, 8), 2:] = True
    return Case(picture(folder, fluid, **{
        "Boundaries/Inlets": "x-min", "Boundaries/Outlets": "x-max; y-max",
        "Problem/Inflow": random.choice([1, f"if(y > {2 + width // 2}, 1, 0)"])}), (12, 16))


def array(random, folder):
    """Staggered cylinders in a picture."""
    x, y = numpy.indices((36, 24)) + 0.5
    y += 6 * (x // 12) + random.uniform(0, 12)
    fluid = numpy.hypot(x % 12 - 6, y % 12 - 6) > random.uniform(2, 3.8)
    return Case(picture(folder, fluid), (12, 18))


def blobs(random, folder):
    """A level set of smoothed noise, as a rock is."""
    noise = numpy.random.default_rng(random.getrandbits(32)).normal(size=(32, 24))
    squares = sum(k**2 for k in numpy.meshgrid(*map(numpy.fft.fftfreq, noise.shape), indexing="ij"))
    field = numpy.fft.ifftn(numpy.fft.fftn(noise) * numpy.exp(-2 * (2.5 * pi)**2 * squares)).real
    return Case(picture(folder, field < numpy.quantile(field, random.uniform(0.65, 0.8))), (12, 16))


def scan(random, folder, scans):
    """A crop of a picture, with every other pixel."""
    file, value = random.choice(scans)
    with Image.open(file) as image:
        x, y = (random.randrange(extent - 64) for extent in image.size)
        fluid = numpy.array(image.crop((x, y, x + 48, y + 64)))[::2, ::2] == int(value)
    return Case(picture(folder, fluid), (12, 16)) if 0.2 < fluid.mean() < 0.9 else scan(
        random, folder, scans)


SHAPES = (slits, junction, layers, array, bend, blobs, tube)


def solve(folder, settings):
    """The summary, the cells, and the table's columns from the pore volumes on. It is None if there
    is no path."""
    (folder / "run.prm").write_text("".join(f"set {key} = {value}\n"
                                            for key, value in settings.items()))
    result = subprocess.run([os.environ["CUTWIND"], folder / "run.prm", "--threads", "1",
                             "--output", folder / "output"], capture_output=True, text=True)
    if "no path" in result.stderr:
        return None
    assert result.returncode == 0, result.stderr
    return (json.loads((folder / "output/summary.json").read_text()),
            [int(n) for n in re.search(r"Mesh: (.*?) cells", result.stdout)[1].split(" x ")],
            numpy.loadtxt(folder / "output/breakthrough.csv", delimiter=",", skiprows=1)[:, 1:].T)


def draw(seed, folder, scans=()):
    """The shape's name, its case, and what solve() gives. One without a path is drawn again."""
    random, shapes = Random(seed), SHAPES + (scan,) * bool(scans)
    shape = shapes[seed % len(shapes)]
    for _ in range(20):
        case = scan(random, folder, scans) if shape is scan else shape(random, folder)
        case.settings = {"Problem/Inflow": 1, "Time stepping/Pore volumes": 1.5,
                         "Output/Snapshots": 0, **case.settings}
        if case.curve is None and random.random() < 0.5:
            case.settings.update({"Flow/Rate": 20,
                                  "Problem/Diffusivity": random.uniform(0.01, 0.1)})
        if case.coarse and random.random() < 0.4:
            case.settings["Mesh/Cells"] = random.choice(case.coarse)
        if "Mesh/Cells" in case.settings:
            case.settings["Study/Curve error"] = "true"
        if found := solve(folder, case.settings):
            return shape.__name__, case, found
    raise AssertionError(f"no {shape.__name__} has a path")


def true_values(folder, case, cells, pore_volumes):
    """A fine run has degree 2, and 64 cells or more along the box."""
    if case.curve:
        return [case.curve(pore_volumes)]
    factor = -(-64 // cells[0])
    fine = solve(folder, {**case.settings, "Study/Curve error": "false", "Flow/Accuracy": 0.01,
                          "Mesh/Cells": ", ".join(str(factor * n) for n in cells),
                          "Discretization/Degree": 2})[2]
    return [numpy.interp(pore_volumes, fine[0], values) for values in fine[1:]]


def measure(seed, folder, scans=()):
    shape, case, (summary, cells, (pore_volumes, *values)) = draw(seed, folder, scans)
    truth = true_values(folder, case, cells, pore_volumes)
    return {"seed": seed, "shape": shape, "cells": cells,
            "estimate": summary["breakthrough"]["error"],
            "error": abs(numpy.array(values) - truth).max()}


def tally(rows):
    ratios = [row["estimate"] / row["error"] for row in rows]
    return {"runs": len(rows), "covered": statistics.mean(int(ratio >= 1) for ratio in ratios),
            "lowest ratio": min(ratios), "median ratio": statistics.median(ratios),
            "highest ratio": max(ratios)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("end", type=int, help="the seed after the last")
    parser.add_argument("--scan", nargs=2, action="append", default=[], metavar=("FILE", "FLUID"),
                        help="take crops of this picture for an eighth of the seeds")
    options = parser.parse_args()

    rows = []
    for seed in range(options.first, options.end):
        with tempfile.TemporaryDirectory() as folder:
            rows.append(measure(seed, Path(folder), options.scan))
            print(json.dumps(rows[-1]), flush=True)
    print(tally(rows))


if __name__ == "__main__":
    main()

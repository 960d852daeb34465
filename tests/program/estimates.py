"""Compares flow.error with the true error, on seeded shapes with known or converged answers.

From tests/program: ../../scripts/python estimates.py 0 220 [--scan FILE FLUID]...
Each shape runs at the defaults, and on a coarse mesh that is given."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from math import pi
from pathlib import Path
from random import Random

import numpy
from PIL import Image

from generated import exact, solids, stl_files

# The solid fraction, with F / (mu U) of Sangani and Acrivos, and Darcy's k from multipoles.
CYLINDERS = {0.1: (24.83, 0.818177), 0.2: (51.53, 0.666531), 0.3: (102.90, 0.537580),
             0.4: (217.89, 0.425351), 0.5: (532.55, 0.324654)}

# The same with K of Zick and Homsy.
SPHERES = {0.064: 2.810, 0.125: 4.292, 0.216: 7.442, 0.343: 15.4}


@dataclass
class Case:
    """`coarse` has a few choices of Mesh/Cells. Without a known Q / dp, a fine run gives it."""

    settings: dict
    coarse: tuple
    conductance: float = None
    dimension: int = 2


def voxels(random, folder, fluid, coarse, conductance=None, walls=None):
    numpy.save(folder / "shape.npy", fluid.transpose().astype("u1"))
    settings = {"Geometry/File": "shape.npy", "Geometry/Fluid": 1}
    if walls := walls or random.choice(["steps", None]):
        settings["Geometry/Voxel walls"] = walls
    return Case(settings, coarse, conductance, fluid.ndim)


def cylinders(random, model, folder):
    fraction = random.choice(list(CYLINDERS))
    x, y = random.uniform(0.42, 0.58), random.uniform(0.42, 0.58)
    drag, darcy = CYLINDERS[fraction]
    return Case({"Geometry/Level set": f"{(fraction / pi)**0.5} - hypot(x-{x}, y-{y})",
                 "Mesh/Periodic": "x, y"}, (3, 4, 6, 9), 1 / drag if model == "stokes" else darcy)


def discs(random, model, folder):
    """Some overlap, which gives the level set kinks."""
    bodies = [f"{random.uniform(0.06, 0.17)} - hypot(x-{random.uniform(0.2, 0.8)}, "
              f"y-{random.random()})" for _ in range(random.randint(3, 7))]
    return Case({"Geometry/Level set": f"max({', '.join(bodies)})"}, (12, 16, 24))


def throat(random, model, folder):
    depth, width = random.uniform(0.2, 0.37), random.uniform(0.05, 0.25)
    half = f"(0.4 - {depth} * exp(-((x-0.5)/{width})^2))"
    return Case({"Geometry/Level set": f"(y - {random.uniform(0.45, 0.55)})^2 - {half}^2"},
                (7, 10, 16))


def sieve(random, model, folder):
    fluid = numpy.ones((random.randint(64, 128), random.randint(48, 96)), bool)
    place, pitch = random.randint(20, 40), random.randint(8, 24)
    holes = (numpy.arange(fluid.shape[1]) + random.randrange(pitch)) % pitch < random.randint(2, 6)
    fluid[place:place + random.randint(1, 5)] = holes
    return voxels(random, folder, fluid, (6, 11, 16, 24))


def network(random, model, folder):
    fluid = numpy.zeros((96, 96), bool)
    for row in random.sample(range(4, 88, 12), 3):
        fluid[:, row:row + random.randint(2, 7)] = True
        fluid[(block := random.randint(20, 70)):block + 3, row:row + 7] = False
    for column in (random.randint(5, 12), random.randint(30, 60), random.randint(78, 88)):
        fluid[column:column + random.randint(2, 6), 4:92] = True
    return voxels(random, folder, fluid, (8, 12, 19, 24))


def blobs(random, model, folder, shape=(80, 80), length=3., porosity=(0.62, 0.78)):
    """A level set of smoothed noise, as a rock is."""
    noise = numpy.random.default_rng(random.getrandbits(32)).normal(size=shape)
    squares = sum(k**2 for k in numpy.meshgrid(*map(numpy.fft.fftfreq, shape), indexing="ij"))
    field = numpy.fft.ifftn(numpy.fft.fftn(noise) * numpy.exp(-2 * (pi * length)**2 * squares)).real
    return voxels(random, folder, field < numpy.quantile(field, random.uniform(*porosity)),
                  (5, 10, 13, 20) if len(shape) == 2 else (2, 3, 4))


def rock(random, model, folder):
    case = blobs(random, model, folder, (12, 12, 12), 2., (0.3, 0.5))
    case.settings["Geometry/Voxel walls"] = "steps"
    return case


def duct(random, model, folder):
    a, b, first = random.randint(3, 12), random.randint(3, 12), random.randint(1, 4)
    fluid = numpy.zeros((16, 16, 16), bool)
    fluid[:, first:first + a, 2:2 + b] = True
    return voxels(random, folder, fluid, (2, 3, 4),
                  1 / exact.duct(a, b, 16) if model == "stokes" else a * b / 16, "steps")


def spheres(random, model, folder):
    fraction = random.choice(list(SPHERES) if model == "stokes" else [0.1, 0.2, 0.3])
    radius, shift = (3 * fraction / (4 * pi))**(1 / 3), random.uniform(0.46, 0.54)
    return Case({"Dimension": 3, "Mesh/Periodic": "x, y, z", "Geometry/Level set":
                 f"{radius}^2 - (x-{shift})^2 - (y-0.5)^2 - (z-{1 - shift})^2"}, (3, 4, 6),
                1 / (6 * pi * radius * SPHERES[fraction]) if model == "stokes"
                else {0.1: 0.857112, 0.2: 0.726703, 0.3: 0.605661}[fraction], 3)


def surface(random, model, folder):
    """A pipe or a duct, turned at random."""
    solid = random.choice([solids.pipe, solids.slit])(random)
    if solid.point_in_fluid is not None:
        return surface(random, model, folder)
    solid = solid.moved(solids.rotation(random, False), 1, 0)
    parts = [(b"part", numpy.concatenate([solid.walls, *solid.caps]))]
    inlet, outlet = ("near {}, {}, {}".format(*centre) for centre, _ in solid.openings)
    return Case({"Geometry/File": stl_files.write(random, folder / "shape.stl", parts, True, False),
                 "Boundaries/Inlets": inlet, "Boundaries/Outlets": outlet, "Flow/Model": "stokes"},
                (10, 14, 20), 1 / solid.resistance, 3)


def scan(random, folder, scans):
    """A crop of a picture or of a stack."""
    file, value = random.choice(scans)
    with Image.open(file) as image:
        size = 12 if getattr(image, "n_frames", 1) > 1 else 96
        x, y = (random.randrange(extent - size) for extent in image.size)
        slices = []
        for z in range(first := random.randrange(max(1, image.n_frames - size)),
                       first + (size if size == 12 else 1)):
            image.seek(z)
            slices.append(numpy.array(image.crop((x, y, x + size, y + size))) == int(value))
    return voxels(random, folder, numpy.squeeze(slices), (2, 3, 4) if size == 12 else (6, 12, 17),
                  walls="steps" if size == 12 else None)


SHAPES = {cylinders: 3, discs: 3, throat: 2, sieve: 3, network: 3, blobs: 4, duct: 2, rock: 1,
          spheres: 0.3, surface: 0.7}


def solve(folder, settings):
    """The summary, or None if there is no path, or if the mesh misses the only wall."""
    (folder / "flow.prm").write_text("".join(f"set {key} = {value}\n"
                                             for key, value in settings.items()))
    result = subprocess.run([os.environ["CUTWIND"], folder / "flow.prm", "--threads", "1",
                             "--output", folder / "output"], capture_output=True, text=True)
    if any(cause in result.stderr for cause in ("no path", "selects no voxel", "needs a wall")):
        return None
    assert result.returncode == 0, result.stderr
    return json.loads((folder / "output/summary.json").read_text())


def measure(seed, folder, scans=()):
    """A row for each run. A shape without a path is drawn again."""
    random = Random(seed)
    model = random.choice(["stokes", "darcy"])
    shape = scan if scans and seed % 6 == 0 else random.choices(list(SHAPES), SHAPES.values())[0]
    common, refined = {"Study/Kind": "flow", "Flow/Model": model}, None
    while refined is None:
        case = scan(random, folder, scans) if shape is scan else shape(random, model, folder)
        refined = solve(folder, {**common, **case.settings})

    settings = {**common, **case.settings}
    fine = None if case.conductance else solve(
        folder, {**settings, "Flow/Accuracy": 0.002 if case.dimension == 2 else 0.012})["flow"]
    truth = case.conductance or fine["rounds"][-1]["conductance"]
    coarse = solve(folder, {**settings, "Mesh/Cells": random.choice(case.coarse)})
    return [{"seed": seed, "shape": shape.__name__, "model": settings["Flow/Model"],
             "mesh": mesh,
             "dimension": case.dimension, "truth": truth, "rounds": summary["flow"]["rounds"],
             "doubt": fine["error"] if fine else 0, "estimate": summary["flow"]["error"],
             "error": abs(summary["flow"]["rounds"][-1]["conductance"] / truth - 1),
             "warnings": summary["warnings"]}
            for mesh, summary in [("default", refined), ("given", coarse)] if summary]


def tally(rows):
    """The published values have four digits, so an error of under 0.05% is none."""
    ratios = [(row["estimate"] + 5e-4) / max(row["error"], 1e-12) for row in rows]
    return {"runs": len(rows), "covered": statistics.mean(ratio >= 1 for ratio in ratios),
            "lowest ratio": min(ratios),
            "median ratio": statistics.median(row["estimate"] / max(row["error"], 1e-12)
                                              for row in rows),
            "sharp": statistics.mean(row["estimate"] < max(5 * row["error"], 0.01) for row in rows)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("end", type=int, help="the seed after the last")
    parser.add_argument("--scan", nargs=2, action="append", default=[], metavar=("FILE", "FLUID"),
                        help="take crops of this TIFF file for a sixth of the seeds")
    options = parser.parse_args()

    rows = []
    for seed in range(options.first, options.end):
        with tempfile.TemporaryDirectory() as folder:
            for row in measure(seed, Path(folder), options.scan):
                rows.append(row)
                print(json.dumps(row), flush=True)
    for mesh in ("default", "given"):
        print(mesh, tally([row for row in rows if row["mesh"] == mesh]))
    print("all", tally(rows))


if __name__ == "__main__":
    main()

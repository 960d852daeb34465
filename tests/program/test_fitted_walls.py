"""An image's default walls give the shape that its voxels were taken from."""

import json
from math import hypot, pi

import numpy as np

from program import ProgramTest

STOKES = ("Study/Kind=flow", "Flow/Model=stokes")


def rock(shape, seed=1):
    """Periodic noise with grains of some eight voxels. A third of it is fluid."""
    waves = np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij")
    noise = np.fft.fftn(np.random.default_rng(seed).normal(size=shape))
    field = np.fft.ifftn(noise * np.exp(-80 * sum(wave**2 for wave in waves))).real
    return field < np.quantile(field, 1 / 3)


def slits(width, rise, run, period):
    """Periodic ones in a picture, about so wide, and their permeability along x."""
    y, x = np.indices((period, period * run // np.gcd(period, rise))) + 0.5
    cosine = run / hypot(rise, run)
    fluid = (y - x * rise / run + 0.0123) % period < width / cosine
    return fluid, fluid.mean() * (fluid.mean() * period * cosine)**2 / 12 * cosine**2


class FittedWalls(ProgramTest):
    def measure(self, fluid, *settings, **options):
        """`fluid` is indexed as [z, y, x] or [y, x]."""
        np.save(self.scratch / "a.npy", fluid.astype("u1"))
        file = self.scratch / "image.prm"
        file.write_text("set Geometry/File = a.npy\nset Geometry/Fluid = 1\n"
                        "set Study/Kind = geometry\nset Output/Snapshots = 0\n")
        options.setdefault("flags", ("--threads", "1"))
        self.cutwind(*settings, file=file, **options)
        return json.loads((self.output / "summary.json").read_text())

    def assert_within(self, found, expected, share):
        self.assertAlmostEqual(found / expected, 1, delta=share)

    def test_arrays_of_spheres(self):
        # Zick and Homsy's drag K gives k = L^3 / (6 pi a K). An eighth of the cell is enough.
        distance = np.linalg.norm(np.indices((16, 16, 16)) + 0.5, axis=0)
        for share, drag in ((0.216, 7.442), (0.45, 28.1)):
            radius = 32 * (3 * share / (4 * pi))**(1 / 3)
            with self.subTest(share):
                fluid = distance > radius
                found = self.measure(fluid, *STOKES,
                                     "Boundaries/Symmetry=y-min; y-max; z-min; z-max")
                self.assert_within(found["flow"]["permeability"],
                                   32**3 / (6 * pi * radius * drag), 0.025)
                self.assert_within(8 * found["embedded_boundary_measure"], 4 * pi * radius**2, 0.03)
                self.assert_within(found["porosity"], fluid.mean(), 0.01)

    def test_slanted_slits(self):
        for width, tolerance, volume in ((8, 0.04, 0.01), (4, 0.08, 0.01), (2, 0.2, 0.015)):
            for slope in ((13, 47, 13), (1, 4, 16), (2, 3, 16)):
                with self.subTest(width=width, slope=slope):
                    fluid, permeability = slits(width, *slope)
                    found = self.measure(fluid, *STOKES, "Mesh/Periodic=x, y")
                    self.assert_within(found["flow"]["permeability"], permeability, tolerance)
                    self.assert_within(found["porosity"], fluid.mean(), volume)

    def test_a_slanted_slit_in_long_voxels(self):
        fluid, _ = slits(8, 1, 2, 16)
        found = self.measure(fluid, *STOKES, "Mesh/Periodic=x, y", "Geometry/Scale=2, 1")
        self.assert_within(found["flow"]["permeability"],
                           fluid.mean()**3 * 16**2 / 12 * (16 / 17)**2, 0.04)

    def test_slits_along_the_grid_are_exact(self):
        # Slits of 1, 2, 3 and 8 voxels, between walls as thin as one.
        column = np.array([c == "." for c in "#.#..#...##........###"])
        for fluid, periodic in ((np.tile(column[:, None], 12), "x"),
                                (np.tile(column[:, None, None], (3, 3)), "x, y")):
            found = self.measure(fluid, *STOKES, "Mesh/Cell size=1", f"Mesh/Periodic={periodic}")
            self.assert_within(found["porosity"], fluid.mean(), 1e-12)
            self.assert_within(found["flow"]["permeability"], (1 + 8 + 27 + 512) / 12 / 22, 1e-5)

    def test_a_rock_keeps_its_porosity(self):
        for fluid in (rock((200, 150)), rock((20, 22, 24))):
            self.assert_within(self.measure(fluid)["porosity"], fluid.mean(), 0.01)

    def test_the_walls_do_not_depend_on_how_the_work_is_divided(self):
        # The long axis crosses several slabs and tiles, and the shift moves their seams.
        for fluid, axes in ((rock((70, 140)), "x, y"), (rock((80, 6, 8)), "x, y, z")):
            def shape(fluid, size, **options):
                found = self.measure(fluid, f"Mesh/Periodic={axes}", f"Mesh/Cell size={size}",
                                     **options)
                return {key: found[key] for key in ("domain_volume", "embedded_boundary_measure")}

            expected = shape(fluid, 2)
            for found in (shape(fluid, 2, ranks=3), shape(fluid, 2, flags=("--threads", "3")),
                          shape(np.roll(fluid, (37, 5), (0, -1)), 2), shape(fluid[::-1], 2),
                          shape(fluid, 1)):
                self.assert_close(found, expected, 1e-7)

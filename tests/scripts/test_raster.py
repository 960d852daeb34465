"""The 3D view's pixels are those that a ray through each of them finds."""

import sys
import unittest
from pathlib import Path
from unittest import mock

import numpy

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts/lib"))
from cutwind_plot import raster  # noqa: E402


class Raster(unittest.TestCase):
    def test_random_triangles_that_hide_and_cross_each_other(self) -> None:
        generator = numpy.random.default_rng(1)
        corners = (generator.uniform(0, 40, (600, 1, 3))
                   + generator.uniform(-12, 12, (600, 3, 3))).clip(0, [44, 36, 99])
        corners[..., :2] = 0.99 * corners[..., :2] + generator.uniform(0, 0.1, (600, 3, 2))

        y, x = numpy.mgrid[:37, :45]
        pixels = numpy.array([x.ravel(), y.ravel(), numpy.ones(x.size)])
        expected = numpy.full(x.size, numpy.inf)
        for a, b, depth in corners.transpose(0, 2, 1):
            shares = numpy.linalg.solve([a, b, numpy.ones(3)], pixels)
            expected = numpy.where((shares >= 0).all(axis=0),
                                   numpy.minimum(expected, depth @ shares), expected)

        with mock.patch.object(raster, "CHUNK", 50):
            owners, depths = raster.rasterize(corners, 45, 37)
        numpy.testing.assert_allclose(depths.ravel(), expected, atol=1e-8)
        numpy.testing.assert_array_equal(owners.ravel() < 0, numpy.isinf(expected))

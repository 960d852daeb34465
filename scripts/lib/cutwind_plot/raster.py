"""Turns triangles into pixels, with NumPy alone, so that it needs no display."""

import numpy

from .files import Array

TILE = 8
CHUNK = 20000


def cover(low: Array, high: Array) -> tuple[Array, Array, Array]:
    """For each whole point within each box [low, high]: the box's number, x and y."""
    width, height = numpy.maximum(high - low + 1, 0).T
    counts = width * height
    box = numpy.repeat(numpy.arange(len(low)), counts)
    y, x = numpy.divmod(numpy.arange(len(box)) - (numpy.cumsum(counts) - counts)[box], width[box])
    return box, low[box, 0] + x, low[box, 1] + y


def weights(corners: Array, x: Array, y: Array) -> Array:
    """The barycentric coordinates of each point in its triangle."""
    dx, dy = corners[..., 0] - x[:, None], corners[..., 1] - y[:, None]
    areas = dx[:, [1, 2, 0]] * dy[:, [2, 0, 1]] - dx[:, [2, 0, 1]] * dy[:, [1, 2, 0]]
    with numpy.errstate(divide="ignore", invalid="ignore"):
        return numpy.asarray(areas / areas.sum(axis=1, keepdims=True))


def rasterize(corners: Array, width: int, height: int) -> tuple[Array, Array]:
    """The nearest triangle at each pixel, or -1, and its depth.

    corners[triangle, corner] is x and y in pixels, within the picture, and the depth. Most
    triangles lie between cells. They come from front to back, so those are found to be hidden
    tile by tile, and never become pixels.
    """
    rows, columns = -(-height // TILE), -(-width // TILE)
    depths = numpy.full((rows * TILE, columns * TILE), numpy.inf)
    owners = numpy.full(depths.shape, -1)

    low = numpy.ceil(corners[..., :2].min(axis=1)).astype(int)
    high = numpy.floor(corners[..., :2].max(axis=1)).astype(int)
    nearest = corners[..., 2].min(axis=1)
    order = numpy.flatnonzero((low <= high).all(axis=1))
    order = order[numpy.argsort(nearest[order])]

    # A chunk has a bounded number of triangles and of pixels.
    load = numpy.cumsum(numpy.maximum((high - low + 1).prod(axis=1)[order] / 50, 1)) // CHUNK
    for chunk in numpy.split(order, numpy.flatnonzero(numpy.diff(load)) + 1):
        farthest = depths.reshape(rows, TILE, -1).max(axis=1).reshape(rows, -1, TILE).max(axis=2)
        box, x, y = cover(low[chunk] // TILE, high[chunk] // TILE)
        chunk = chunk[numpy.unique(box[nearest[chunk[box]] < farthest[y, x]])]

        box, x, y = cover(low[chunk], high[chunk])
        is_open = nearest[chunk[box]] < depths[y, x]
        triangle, x, y = chunk[box[is_open]], x[is_open], y[is_open]
        shares = weights(corners[triangle], x, y)
        with numpy.errstate(invalid="ignore"):
            depth = (shares * corners[triangle, :, 2]).sum(axis=1)
        hits = numpy.flatnonzero((shares.min(axis=1) > -1e-9) & (depth < depths[y, x]))

        # Of several values for one pixel the last holds.
        hits = hits[numpy.argsort(-depth[hits])]
        depths[y[hits], x[hits]] = depth[hits]
        owners[y[hits], x[hits]] = triangle[hits]
    return owners[:height, :width], depths[:height, :width]


def blurred(picture: Array, radius: int) -> Array:
    """The mean over a square around each pixel."""
    for _ in range(2):
        sums = numpy.cumsum(numpy.pad(picture, ((radius + 1, radius), (0, 0)), "edge"), axis=0)
        picture = (sums[2 * radius + 1:] - sums[:-2 * radius - 1]).T / (2 * radius + 1)
    return picture

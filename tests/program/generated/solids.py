"""Shapes in triangles. Each function takes a random.Random. The first opening is the inlet."""

from dataclasses import dataclass, replace
from itertools import product
from math import pi, sin

import numpy

from . import exact


@dataclass
class Solid:
    """`walls` and each of `caps` are triangles by corner and axis, and face away from what they
    enclose. The uncertainty is that of the resistance, relatively."""

    build: str
    walls: numpy.ndarray
    caps: list
    openings: list  # of (centre, area)
    volume: float
    narrowest: float
    resistance: float
    uncertainty: float = 0
    point_in_fluid: numpy.ndarray = None  # if the triangles enclose the material instead

    def moved(self, rotation, scale, shift):
        def move(points):
            return scale * numpy.asarray(points) @ rotation.T + shift

        return replace(
            self, walls=move(self.walls), caps=[move(cap) for cap in self.caps],
            openings=[(move(centre), area * scale**2) for centre, area in self.openings],
            volume=self.volume * scale**3, narrowest=self.narrowest * scale,
            resistance=self.resistance / scale**3,
            point_in_fluid=None if self.point_in_fluid is None else move(self.point_in_fluid))


def rotation(random, is_square):
    """Uniform over all turns, or over those that map axes to axes."""
    if is_square:
        matrix = numpy.eye(3)[random.sample(range(3), 3)] * random.choices([-1, 1], k=3)
    else:
        matrix, upper = numpy.linalg.qr([[random.gauss(0, 1) for _ in range(3)] for _ in range(3)])
        matrix = matrix * numpy.sign(upper.diagonal())
    return matrix * numpy.sign(numpy.linalg.det(matrix))


def circle(n, turn=0):
    angles = 2 * pi * (numpy.arange(n) + turn) / n
    return numpy.column_stack((numpy.cos(angles), numpy.sin(angles)))


def swept(outline, profile):
    """The outline in y and z, at each (x, scale) in turn. A scale of 0 gives a fan."""
    rings = [numpy.column_stack((numpy.full(len(outline), x), scale * outline))
             for x, scale in profile]
    triangles = []
    for a, b in zip(rings, rings[1:]):
        next_a, next_b = numpy.roll(a, -1, axis=0), numpy.roll(b, -1, axis=0)
        if a[:, 1:].any():
            triangles += zip(a, next_a, next_b)
        if b[:, 1:].any():
            triangles += zip(a, next_b, b)
    return numpy.array(triangles)


def halved(outline):
    """The same polygon with a vertex in the middle of each edge."""
    return numpy.stack((outline, (outline + numpy.roll(outline, -1, axis=0)) / 2), 1).reshape(-1, 2)


def tube(random, outline, area, sections, builds, **answers):
    """Sections (length, scale) of an outline with this area, one after the other along x."""
    build = random.choice(builds)
    ends = numpy.cumsum([0] + [length for length, _ in sections])
    scales = [scale for _, scale in sections]
    first, last = (0, scales[0]), (ends[-1], scales[-1])
    profile = [(x, scale) for n, scale in enumerate(scales) for x in ends[n:n + 2]]
    profile = list(dict.fromkeys(profile))

    rim, point = outline, None
    if build in ("touching", "overlapping"):
        # Where two bodies overlap, the narrower one reaches into the other.
        reach = 0.3 * (build == "overlapping")
        pieces = []
        for n, scale in enumerate(scales):
            low = ends[n] - reach * (n > 0 and scale <= scales[n - 1])
            high = ends[n + 1] + reach * (n + 1 < len(scales) and scale < scales[n + 1])
            pieces.append(swept(outline, [(low, 0)] * (n > 0) + [(low, scale), (high, scale)]
                                + [(high, 0)] * (n + 1 < len(scales))))
        walls = numpy.concatenate(pieces)
    elif build == "solid part":
        outer = 1.3 * max(scales)
        walls = swept(outline, [first, (0, outer), (ends[-1], outer), *profile[::-1]])
        point = numpy.array([ends[1] / 2, 0, 0])
    elif build == "walls apart":
        walls = numpy.concatenate((swept(outline, profile[:2]),
                                   swept(halved(outline), profile[1:])))
    else:
        walls = swept(outline, profile)
        if build == "caps apart":
            rim = circle(len(outline) + 7, 0.3) if len(outline) > 4 else halved(outline)

    caps = [swept(rim, [(0, 0), first]), swept(rim, [last, (ends[-1], 0)])]
    return Solid(build, walls, caps if point is None else [],
                 [(numpy.array([x, 0., 0.]), area * scale**2) for x, scale in (first, last)],
                 area * sum(length * scale**2 for length, scale in sections),
                 point_in_fluid=point, **answers)


BUILDS = ["one body", "touching", "overlapping", "caps apart", "walls apart", "solid part"]


def polygon(random):
    """Its outline, its area, and the radius of the circle with that area."""
    n = random.choice([24, 32, 48, 64])
    area = n / 2 * sin(2 * pi / n)
    return circle(n), area, (area / pi)**0.5


def pipe(random):
    outline, area, radius = polygon(random)
    sections = [(random.uniform(1.5, 3.5), 1) for _ in range(random.randint(2, 3))]
    return tube(random, outline, area, sections, BUILDS, narrowest=2,
                resistance=exact.pipe(radius, sum(length for length, _ in sections)))


def slit(random):
    """Between two plates, and closed at the sides."""
    width = random.uniform(2, 5)
    outline = numpy.array([(1, 1), (-1, 1), (-1, -1), (1, -1)]) * (width / 2, 0.5)
    sections = [(width * random.uniform(0.6, 1), 1) for _ in range(2)]
    return tube(random, outline, width, sections, BUILDS, narrowest=1,
                resistance=exact.duct(width, 1, sum(length for length, _ in sections)))


def plate(random):
    """A hole in a plate across a wide pipe. The pipe's wall adds a few percent at most."""
    outline, area, radius = polygon(random)
    wide, thickness = random.uniform(3.5, 4.5), random.uniform(0.7, 2)
    before, after = (wide * random.uniform(1, 1.4) for _ in range(2))
    return tube(random, outline, area, [(before, wide), (thickness, 1), (after, wide)], BUILDS,
                narrowest=2, uncertainty=0.03, resistance=exact.hole(radius, thickness)
                + exact.pipe(wide * radius, before + after))


def union_of_boxes(boxes):
    """Its boundary, as rectangles between all the planes of the boxes, two triangles each."""
    planes = [sorted({corner[d] for box in boxes for corner in box}) for d in range(3)]

    def is_filled(cell):
        return all(0 <= cell[d] < len(planes[d]) - 1 for d in range(3)) and any(
            all(low[d] <= planes[d][cell[d]] < high[d] for d in range(3)) for low, high in boxes)

    triangles, steps = [], numpy.eye(3, dtype=int)
    for cell in filter(is_filled, product(*(range(len(axis) - 1) for axis in planes))):
        for d, sign in product(range(3), (-1, 1)):
            if not is_filled(cell + sign * steps[d]):
                u, v = steps[[(d + 1) % 3, (d + 2) % 3]][::sign]
                a, b, c, e = ([planes[k][node[k]] for k in range(3)] for node in
                              cell + steps[d] * (sign > 0) + numpy.array([0 * u, u, u + v, v]))
                triangles += [(a, b, c), (a, c, e)]
    return numpy.array(triangles, float)


def manifold(random):
    """A network: a square duct with narrower ones that branch off it. A junction resists more
    than nothing, and less than the ducts would up to its middle."""
    build = random.choice(["one body", "touching", "overlapping"])
    count, pitch, side = random.randint(1, 3), random.uniform(3, 4), random.uniform(0.6, 0.8)
    lengths = [random.uniform(2.5, 4) for _ in range(count)]
    total, root = (count + 1) * pitch, 0.2 if build == "overlapping" else 0.5

    boxes = [((0, -0.5, -0.5), (total, 0.5, 0.5))]
    openings = [(numpy.array([x, 0., 0.]), 1) for x in (0, total)]
    for n, length in enumerate(lengths, 1):
        sign = random.choice([-1, 1])
        low, high = sorted((sign * root, sign * (0.5 + length)))
        boxes.append(((n * pitch - side / 2, low, -side / 2),
                      (n * pitch + side / 2, high, side / 2)))
        openings.append((numpy.array([n * pitch, sign * (0.5 + length), 0]), side**2))
    bodies = [boxes] if build == "one body" else [[box] for box in boxes]
    triangles = numpy.concatenate([union_of_boxes(body) for body in bodies])
    on_cap = [(abs(triangles - centre).max(axis=(1, 2)) < 0.51)
              & (abs(triangles - centre)[:, :, int(n > 1)].max(axis=1) < 1e-9)
              for n, (centre, _) in enumerate(openings)]

    def resistance(share):
        trunk = [pitch - (1 - share) * side * (1 if 0 < n < count else 0.5)
                 for n in range(count + 1)]
        links = [(n, n + 1, exact.duct(1, 1, length)) for n, length in enumerate(trunk)]
        links += [(n, count + 1, exact.duct(side, side, length + share / 2))
                  for n, length in enumerate(lengths, 1)]
        return exact.network(links, [0], [count + 1])

    return Solid(build, triangles[~numpy.any(on_cap, axis=0)], [triangles[on] for on in on_cap],
                 openings, total + side**2 * sum(lengths), side,
                 *exact.between(resistance(0), resistance(1)))


SOLIDS = {shape.__name__: shape for shape in (pipe, slit, plate, manifold)}

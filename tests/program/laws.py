"""Conservation laws with known answers, as settings for an empty parameter file."""

import json
import math
import struct

from program import ProgramTest

GAS_AT_MACH_3 = ["Problem/Equation=euler", "Boundaries/Outlets=x-max"]


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def bessel(order, square):
    """The series of J_order(z) / z^order, in terms of z^2."""
    text = "0"
    for n in reversed(range(16)):
        term = (-1) ** n / (math.factorial(n) * math.factorial(n + order) * 2 ** (2 * n + order))
        text = f"({term!r} + {square}*{text})"
    return text


def wave_in_disc():
    """The mode J_1(kappa r) cos(theta), in a disc that is off the grid's centre."""
    j1, j2 = (bessel(order, "k^2*((x-a)^2 + (y-b)^2)") for order in (1, 2))
    return ["Constants=R=0.45, k=1.841183781340659/R, a=0.503, b=0.491",
            "Problem/Equation=acoustics", "Geometry/Level set=hypot(x-a, y-b) - R",
            f"Problem/Exact solution=k*(x-a)*{j1}*cos(k*t); "
            f"(k^2*(x-a)^2*{j2} - {j1})*sin(k*t); k^2*(x-a)*(y-b)*{j2}*sin(k*t)",
            "Time stepping/End time=0.5"]


def wave_in_ball():
    """An eighth of the ball, between three planes of symmetry."""
    z = "(k*sqrt(x^2 + y^2 + z^2 + 1e-10))"
    radial = f"if({z} < 0.02, 1/3 - {z}^2/30, (sin({z}) - {z}*cos({z}))/{z}^3)*k*sin(k*t)"
    return ["Dimension=3", "Constants=R=0.93, k=4.493409457909064/R", "Problem/Equation=acoustics",
            "Geometry/Level set=x^2 + y^2 + z^2 - R^2", "Boundaries/Symmetry=x-min; y-min; z-min",
            f"Problem/Exact solution=sin({z})/{z}*cos(k*t); x*{radial}; y*{radial}; z*{radial}",
            "Time stepping/End time=0.4"]


def burgers_on_ramp():
    """u = s / (t + 1) would be met exactly, so this takes u_0 = s^2 along the ramp."""
    s = "((x - 0.2001)*cos(pi/6) + y*sin(pi/6) + 0.6)"
    return ["Problem/Equation=burgers", "Geometry/Level set=(x - 0.2001)*tan(pi/6) - y",
            "Problem/Velocity=cos(pi/6); sin(pi/6)", "Time stepping/End time=0.5",
            f"Problem/Exact solution=(2*{s}/(1 + sqrt(1 + 4*t*{s})))^2"]


def sod(dimension):
    """A tube that is tilted against the grid. Returns its settings and its axis."""
    axis = {1: [1], 2: [0.8, 0.6], 3: [6 / 7, 3 / 7, 2 / 7]}[dimension]
    offsets = [f"({name} - 0.5)" for name in "xyz"[:dimension]]
    along = "(" + " + ".join(f"{a!r}*{x}" for a, x in zip(axis, offsets)) + ")"
    wall = " + ".join(f"{x}^2" for x in offsets) + f" - {along}^2 - 0.07^2"
    return [f"Dimension={dimension}", "Problem/Equation=euler", "Time stepping/End time=0.2",
            f"Geometry/Level set={wall if dimension > 1 else 'x - 0.9999'}",
            f"Problem/Initial condition=if({along} < 0, 1, 0.125); {'0; ' * dimension}"
            f"if({along} < 0, 1, 0.1)"], axis


def write_stl(file, facets):
    file.write_bytes(bytes(80) + struct.pack("<I", len(facets)) + b"".join(
        struct.pack("<12fH", 0, 0, 0, *a, *b, *c, 0) for a, b, c in facets))


def write_sphere(file, radius, n=48):
    def vertex(i, j):
        polar, turn = math.pi * i / n, math.pi * (j % (2 * n)) / n
        ring = radius * math.sin(polar) if 0 < i < n else 0
        return ring * math.cos(turn), ring * math.sin(turn), radius * math.cos(polar)

    facets = [corners for i in range(n) for j in range(2 * n) for corners in (
        (vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1)),
        (vertex(i, j), vertex(i + 1, j + 1), vertex(i, j + 1))) if len(set(corners)) == 3]
    write_stl(file, facets)


def probes(points):
    return "Output/Probes=" + "; ".join(", ".join(map(repr, point)) for point in points)


class LawTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.file = self.scratch / "law.prm"
        self.file.write_text("set Output/Snapshots = 0\n")

    def law(self, *settings, **options):
        return self.cutwind(*settings, **{"file": self.file, **options})

    def solve(self, *settings, **options):
        """The summary of a run that must not warn."""
        self.assertNotIn("Warning", self.law(*settings, **options))
        return summary(options.get("output", self.output))

"""Energy, rest and a blast, on seeded shapes between walls.

From tests/program: ../../scripts/python law_shapes.py 0 200"""

import math
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from random import Random

from laws import summary
from program import command, table


@dataclass
class Outcome:
    name: str
    smallest_fraction: float
    step_fraction: float
    is_slowed: bool
    energy_growth: float
    unrest: float
    lowest: float
    defect: float
    steps: int
    retried: int

    def faults(self):
        return [f"{self.name}: {name} {value}" for name, value, is_right in [
            ("energy grows by", self.energy_growth, self.energy_growth < 1e-14),
            ("the gas at rest moves by", self.unrest, self.unrest < 1e-11),
            ("the blast has", self.lowest, self.lowest > 0),
            ("the blast loses", self.defect, self.defect < 1e-12)] if not is_right]


def shape(random, dimension, cells):
    """A kind and its level set. The corner of the box at the origin lies in the fluid."""
    axes = "xyz"[:dimension]

    def plane(point, normal):
        return " + ".join(f"{n!r}*({x} - {p!r})" for x, p, n in zip(axes, point, normal))

    def ball(center, radius):
        return f"{radius!r} - sqrt({' + '.join(f'({x} - {c!r})^2' for x, c in zip(axes, center))})"

    def point():
        return [random.uniform(0.4, 0.9) for _ in axes]

    def direction():
        vector = [random.gauss(0, 1) for _ in axes]
        return [v / math.hypot(*vector) for v in vector]

    vertex = [random.randint(cells // 2, cells - 1) / cells for _ in axes]
    fraction = 10 ** random.uniform(-12, -3)
    kind = random.choice(["balls", "corner", "sliver", "block", "graze", "sampled",
                          "sampled block"])
    if kind == "corner":
        normal = [random.uniform(0.5, 1) for _ in axes]
        volume = fraction * math.factorial(dimension) * math.prod(normal)
        depth = volume ** (1 / dimension) / cells
        return kind, f"{plane(vertex, normal)} - {depth!r}"
    if kind == "sliver":
        return kind, f"x - {vertex[0] + fraction / cells!r}"
    if kind == "graze":
        radius, outward = random.uniform(0.15, 0.25), [random.uniform(0.5, 1) for _ in axes]
        center = [v - radius * o / math.hypot(*outward) for v, o in zip(vertex, outward)]
        return kind, ball(center, radius - fraction ** (1 / dimension) / cells)
    if "block" in kind:
        center = point()
        slabs = [f"{random.uniform(0.1, 0.2)!r} - abs({plane(center, direction())})" for _ in axes]
        return kind, f"min({', '.join(slabs)}, 0.3 + {ball(center, 0)})"
    return kind, f"max({', '.join(ball(point(), random.uniform(0.1, 0.25)) for _ in range(3))})"


def try_shape(seed, folder):
    random = Random(seed)
    dimension = 3 if seed % 5 == 4 else 2
    cells = random.randint(10, 20) if dimension == 2 else random.randint(5, 7)
    degree = random.randint(0, 3)
    kind, level_set = shape(random, dimension, cells)
    axes = "xyz"[:dimension]
    file = folder / "law.prm"
    file.write_text("set Output/Snapshots = 0\n")

    def run(*settings):
        subprocess.run(command(
            file, folder, f"Dimension={dimension}", f"Mesh/Cells={cells}",
            f"Geometry/Level set={level_set}",
            f"Geometry/Subdivisions={3 if 'sampled' in kind else 'auto'}",
            *settings, flags=["--threads", "1"]), check=True, stdout=subprocess.DEVNULL)
        return summary(folder)

    # A side that the fluid does not reach cannot be named.
    run("Study/Kind=geometry")
    sides = "; ".join(row["part"] for row in table(folder / "openings.csv"))

    def solve(equation, state, end_time, *settings):
        return run(f"Discretization/Degree={degree}", f"Boundaries/Symmetry={sides}",
                   f"Problem/Equation={equation}", f"Problem/Initial condition={'; '.join(state)}",
                   f"Time stepping/End time={end_time}", *settings)

    wave_number = random.choice([3, 300])
    sound = solve("acoustics", [
        f"sin({' + '.join(f'{wave_number * random.random()!r}*{x}' for x in axes)})"
        for _ in range(dimension + 1)], 4 - dimension)
    norms = [float(row["l2_norm"]) for row in table(folder / "statistics.csv")]

    still = ["0"] * dimension
    rest = solve("euler", ["1.4", *still, "1"], 0.5,
                 f"Problem/Exact solution=1.4; {'; '.join(still)}; 1")
    blast = solve("euler", ["1", *still, f"if({' + '.join(axes)} < 0.4, 1000, 0.01)"], 0.06)
    budgets = [blast["conserved"][name] for name in ("mass", "energy")]
    return Outcome(
        f"seed {seed}, {kind} in {dimension}D at degree {degree}",
        sound["smallest_volume_fraction"], sound["step_fraction"],
        any("too slowly" in warning for warning in sound["warnings"]),
        max(after / before - 1 for before, after in zip(norms, norms[1:])),
        max(rest["errors"]["Linf"], 1 - rest["lowest"]["pressure"]), min(blast["lowest"].values()),
        max(abs(budget["final"] / budget["initial"] - 1) for budget in budgets),
        blast["steps"], blast["retried_steps"])


def main(first, end):
    outcomes = []
    for seed in range(first, end):
        with tempfile.TemporaryDirectory() as folder:
            try:
                outcomes.append(try_shape(seed, Path(folder)))
            except subprocess.CalledProcessError as error:
                print(f"seed {seed} ends with status {error.returncode}", flush=True)
                continue
        for fault in outcomes[-1].faults():
            print(fault, flush=True)

    lowered = sorted(o.step_fraction / 0.9 for o in outcomes if o.step_fraction < 0.899)
    print(f"{len(outcomes)} shapes, with fractions down to "
          f"{min(o.smallest_fraction for o in outcomes):.1e}")
    print(f"Below 1e-10 in {sum(o.smallest_fraction < 1e-10 for o in outcomes)}")
    for name in ("energy_growth", "unrest", "defect"):
        print(f"Largest {name}: {max(getattr(o, name) for o in outcomes):.1e}")
    print(f"Retried: {sum(o.retried for o in outcomes)} of {sum(o.steps for o in outcomes)} steps")
    print(f"Slowed waves in {sum(o.is_slowed for o in outcomes)}; "
          f"step lowered in {len(lowered)}, by", *(f"{factor:.2f}" for factor in lowered))


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))

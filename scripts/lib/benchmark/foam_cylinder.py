"""Half of Schäfer and Turek's cylinder 3D-1Z, beside simpleFoam on a body-fitted mesh."""

import tempfile
from pathlib import Path

import numpy as np

from .foam_mesh import read_list, write
from .foam_runs import SOLVERS, run_to_end
from .ratios import show
from .runs import Problem, solve

DRAG, VISCOSITY, RADIUS, HEIGHT = 6.18533, 1e-3, 0.05, 0.41
GOAL = 0.015

# The blocks' edges. The one in the middle is a ring of four round the cylinder.
XS, YS = [0, 0.4, 0.6, 2.5], [0, 0.1, 0.3, HEIGHT]
RING = [(2, 1), (2, 2), (1, 2), (1, 1)]
RADIAL_GRADING = 4

DICTIONARIES = {
    "system/controlDict": """startFrom startTime; startTime 0; stopAt endTime; endTime 2000;
        deltaT 1; writeControl timeStep; writeInterval 2000; writeFormat binary;
        runTimeModifiable false;""",
    "system/fvSchemes": """ddtSchemes { default steadyState; } gradSchemes { default Gauss linear; }
        divSchemes { default Gauss linear; } laplacianSchemes { default Gauss linear corrected; }
        interpolationSchemes { default linear; } snGradSchemes { default corrected; }""",
    "system/fvSolution": SOLVERS.format(0.9).replace(
        "consistent yes;", "consistent yes; residualControl { p 1e-3; U 1e-4; }"),
    "constant/transportProperties": f"transportModel Newtonian; nu {VISCOSITY};",
    "constant/turbulenceProperties": "simulationType laminar;"}


def drag_error(force: float) -> float:
    return 2 * force / (0.2**2 * 2 * RADIUS * HEIGHT / 2) / DRAG - 1


def blocks(n: int) -> str:
    """With n cells on a quarter of the cylinder. The ring's cells come first."""
    def on_cylinder(eighths: int) -> str:
        return f"{0.5 + RADIUS * np.cos(eighths * np.pi / 4)} " \
               f"{0.2 + RADIUS * np.sin(eighths * np.pi / 4)}"

    def wall(a: int, b: int) -> str:
        return f"({a} {b} {b + 20} {a + 20})"

    plane = [f"{x} {y}" for y in YS for x in XS] + [on_cylinder(2 * q - 1) for q in range(4)]
    outer = [i + 4 * j for i, j in RING]
    quads = [([16 + q, outer[q], outer[(q + 1) % 4], 16 + (q + 1) % 4], n, n, RADIAL_GRADING)
             for q in range(4)]
    quads += [([v := i + 4 * j, v + 1, v + 5, v + 4], [n, n, 2 * n][i], [n // 2, n, n // 2][j],
               [1, 1, 8][i]) for j in range(3) for i in range(3) if (i, j) != (1, 1)]

    vertices = " ".join(f"({point} {z})" for z in (0, HEIGHT / 2) for point in plane)
    arcs = " ".join(f"arc {16 + q + up} {16 + (q + 1) % 4 + up} ({on_cylinder(2 * q)} {z})"
                    for up, z in [(0, 0), (20, HEIGHT / 2)] for q in range(4))
    hexes = " ".join(f"hex ({' '.join(str(v + up) for up in (0, 20) for v in quad)}) "
                     f"({nx} {ny} {n}) simpleGrading ({grading} 1 1)"
                     for quad, nx, ny, grading in quads)
    top = " ".join(f"({' '.join(str(v + 20) for v in quad)})" for quad, *_ in quads)
    return f"""vertices ({vertices}); edges ({arcs}); blocks ({hexes});
        defaultPatch {{ name walls; type wall; }}
        boundary (inlet {{ type patch; faces ({wall(0, 4)} {wall(4, 8)} {wall(8, 12)}); }}
        outlet {{ type patch; faces ({wall(3, 7)} {wall(7, 11)} {wall(11, 15)}); }}
        middle {{ type symmetryPlane; faces ({top}); }});"""


def foam_run(folder: Path, n: int) -> tuple[float, float]:
    """The solver's CPU time, and the error of the drag."""
    for name, text in {**DICTIONARIES, "system/blockMeshDict": blocks(n)}.items():
        write(folder / name, "dictionary", text)
    run_to_end("blockMesh", folder)

    z = (np.arange(n) + 0.5) / n * HEIGHT / 2
    bands = [a + (b - a) * (np.arange(m) + 0.5) / m
             for a, b, m in zip(YS, YS[1:], [n // 2, n, n // 2])]
    speeds = np.concatenate([np.outer(z * (HEIGHT - z), y * (HEIGHT - y)).ravel() for y in bands])
    middle = "middle { type symmetryPlane; } }"
    write(folder / "0/U", "volVectorField",
          "dimensions [0 1 -1 0 0 0 0]; internalField uniform (0 0 0); boundaryField { inlet { "
          "type fixedValue; value nonuniform List<vector>",
          np.outer(7.2 / HEIGHT**4 * speeds, [1, 0, 0]),
          f"; }} outlet {{ type zeroGradient; }} walls {{ type noSlip; }} {middle}")
    write(folder / "0/p", "volScalarField",
          "dimensions [0 2 -2 0 0 0 0]; internalField uniform 0; boundaryField { inlet { type "
          "zeroGradient; } outlet { type fixedValue; value uniform 0; } walls { type zeroGradient; "
          f"}} {middle}")
    seconds = run_to_end("simpleFoam", folder)

    # The solver's own wall fluxes, from the first layer of the ring: [quarter][z][angle].
    last = max(folder.glob("[1-9]*"), key=lambda path: int(path.name))
    size = 4 * n**3
    p = read_list(last / "p", "internalField", size).reshape(4, n, n, n)[..., 0]
    u = read_list(last / "U", "internalField", 3 * size)[::3].reshape(4, n, n, n)[..., 0]
    along = (np.arange(n) + 0.5) / n - 0.5
    angles = np.pi / 2 * (np.arange(4)[:, None, None] + along)
    growth = RADIAL_GRADING ** (np.arange(n) / (n - 1))
    gap = 0.1 * (np.cos(np.pi / 2 * along) + 2 * along * np.sin(np.pi / 2 * along)) - RADIUS
    area = 2 * RADIUS * np.sin(np.pi / 4 / n) * HEIGHT / 2 / n
    return seconds, drag_error(float(
        area * np.sum(VISCOSITY * u / (gap / growth.sum() / 2) - p * np.cos(angles))))


def our_seconds() -> float:
    """With the coarsest Flow/Accuracy that reaches the goal."""
    for accuracy in (0.05, 0.01, 0.003):
        run = solve(Problem("benchmarks/cylinder_3d.prm").set("Flow/Accuracy", accuracy))
        error = drag_error(run.summary["forces"][0][0])
        print(f"  cutwind, Accuracy = {accuracy}: {error:+.2%} in {run.seconds:.1f} s", flush=True)
        if abs(error) <= GOAL:
            return run.seconds
    raise OSError("cutwind does not reach the goal")


def drag() -> None:
    """The drag of a cylinder in 3D to 1.5%: CPU time of simpleFoam over ours"""
    for n in (6, 8, 12, 16, 24):
        with tempfile.TemporaryDirectory() as folder:
            seconds, error = foam_run(Path(folder), n)
        print(f"  OpenFOAM, {11 * n**3} cells: {error:+.2%} in {seconds:.1f} s", flush=True)
        if abs(error) <= GOAL:
            break
    ours = our_seconds()
    show("on its last mesh", seconds / ours, f"{seconds:.1f} : {ours:.1f} s")

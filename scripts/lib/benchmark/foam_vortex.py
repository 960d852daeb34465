"""The supersonic vortex, beside rhoCentralFoam on a body-fitted mesh."""

import tempfile
from pathlib import Path

import numpy as np

from .foam_mesh import Array, read_list, write
from .foam_runs import run_to_end
from .ratios import show
from .runs import Problem, solve

INNER, OUTER, MACH = 1, 1.384, 2.25
GOAL = 1e-4
MOST_SECONDS = 120

# The cells along the arc for each one across it.
ASPECT = 2

# From a Courant number of 0.2 on, the error of its Euler steps dominates.
DICTIONARIES = {
    "system/controlDict": """startFrom startTime; startTime 0; stopAt endTime; endTime 1;
        deltaT 1e-4; adjustTimeStep yes; maxCo 0.1; maxDeltaT 1; writeControl adjustableRunTime;
        writeInterval 1; writeFormat binary; runTimeModifiable false;""",
    "system/fvSchemes": """fluxScheme Kurganov; ddtSchemes { default Euler; }
        gradSchemes { default Gauss linear; } divSchemes { default Gauss linear; }
        laplacianSchemes { default Gauss linear orthogonal; } snGradSchemes { default orthogonal; }
        interpolationSchemes { default linear; reconstruct(rho) vanLeer; reconstruct(U) vanLeerV;
        reconstruct(T) vanLeer; }""",
    "system/fvSolution": 'solvers { "(rho|rhoU|rhoE)" { solver diagonal; } }',
    "constant/turbulenceProperties": "simulationType laminar;",
    # The gas constant is 1.
    "constant/thermophysicalProperties": """thermoType { type hePsiThermo; mixture pureMixture;
        transport const; thermo hConst; equationOfState perfectGas; specie specie;
        energy sensibleInternalEnergy; }
        mixture { specie { molWeight 8314.47; } thermodynamics { Cp 3.5; Hf 0; }
        transport { mu 0; Pr 1; } }"""}


def exact(points: Array) -> dict[str, Array]:
    """At points x + iy."""
    density = (1 + 0.2 * MACH**2 * (1 - 1 / abs(points)**2))**2.5
    velocity = -1j * MACH * points / abs(points)**2
    return {"rho": density, "p": density**1.4 / 1.4, "T": density**0.4 / 1.4,
            "U": np.column_stack([velocity.real, velocity.imag, 0 * density])}


def blocks(across: int, along: int) -> str:
    corners = [(INNER, 0), (OUTER, 0), (0, OUTER), (0, INNER)]
    vertices = " ".join(f"({x} {y} {z})" for z in (0, 1) for x, y in corners)
    arcs = " ".join(f"arc {a + 4 * z} {b + 4 * z} ({r * 0.5**0.5} {r * 0.5**0.5} {z})"
                    for z in (0, 1) for a, b, r in [(0, 3, INNER), (1, 2, OUTER)])
    return f"""vertices ({vertices}); edges ({arcs});
        blocks (hex (0 1 2 3 4 5 6 7) ({across} {along} 1) simpleGrading (1 1 1));
        boundary (inlet {{ type patch; faces ((3 7 6 2)); }}
        outlet {{ type patch; faces ((0 1 5 4)); }}
        walls {{ type wall; faces ((0 4 7 3) (1 2 6 5)); }});"""


def foam_run(folder: Path, across: int) -> tuple[float, float]:
    """The solver's CPU time, and the mean error of the density at the cells' centroids."""
    along = ASPECT * across
    for name, text in {**DICTIONARIES, "system/blockMeshDict": blocks(across, along)}.items():
        write(folder / name, "dictionary", text)
    run_to_end("blockMesh", folder)

    # The cells are trapezoids, and are numbered across the flow first.
    radii, turn = np.linspace(INNER, OUTER, across + 1), np.pi / 2 / along
    centroids = np.outer(np.exp(1j * turn * (np.arange(along) + 0.5)), np.cos(turn / 2)
                         * 2 / 3 * np.diff(radii**3) / np.diff(radii**2)).ravel()
    inside, inlet = exact(centroids), exact(0.5j * (radii[1:] + radii[:-1]))
    for name, units in ("p", "1 -1 -2 0"), ("T", "0 0 0 1"), ("U", "0 1 -1 0"):
        kind, wall = ("vector", "slip") if name == "U" else ("scalar", "zeroGradient")
        write(folder / "0" / name, f"vol{kind.title()}Field",
              f"dimensions [{units} 0 0 0]; internalField nonuniform List<{kind}>", inside[name],
              f"; boundaryField {{ inlet {{ type fixedValue; value nonuniform List<{kind}>",
              inlet[name], f"; }} outlet {{ type zeroGradient; }} walls {{ type {wall}; }} "
              "defaultFaces { type empty; } }")
    seconds = run_to_end("rhoCentralFoam", folder)
    density = read_list(folder / "1/rho", "internalField", len(centroids))
    return seconds, float(np.average(abs(density - inside["rho"]), weights=abs(centroids)))


def our_seconds() -> float:
    """On the coarsest mesh that reaches the goal at degree 3."""
    for cells in range(8, 40, 2):
        problem = (Problem("parameters/vortex.prm").set("Discretization/Degree", 3)
                   .set("Mesh/Cells", cells))
        run = solve(problem, 2)
        error = run.summary["errors"]["L1"] / run.summary["domain_volume"]
        if error <= GOAL:
            print(f"  cutwind, {cells} x {cells} cells: error {error:.2e} in {run.seconds:.2f} s")
            return run.seconds
    raise OSError("cutwind does not reach the goal")


def vortex() -> None:
    """The vortex to a mean density error of 1e-4: CPU time of rhoCentralFoam over ours"""
    ours = our_seconds()
    across = 16
    while True:
        with tempfile.TemporaryDirectory() as folder:
            seconds, error = foam_run(Path(folder), across)
        print(f"  OpenFOAM, {across} x {ASPECT * across} cells: error {error:.2e} in "
              f"{seconds:.2f} s", flush=True)
        # Twice the cells along each axis take eight times as long.
        if error <= GOAL or 8 * seconds > MOST_SECONDS:
            break
        across *= 2
    show("on its last mesh" if error <= GOAL else "at least, as it has not got there",
         seconds / ours, f"{seconds:.1f} : {ours:.2f} s", at_least=20)

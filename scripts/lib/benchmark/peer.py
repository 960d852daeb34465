"""cutwind beside OpenFOAM on one scan, with one core each and the voxels' own walls."""

import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from .foam_mesh import Array, connected
from .foam_runs import Case
from .runs import Problem, Run, solve_in

# Our meshes as the voxels along a cell and the degree. The last one stands for the limit.
FLOWS = [(8, 2), (4, 2), (2, 2), (2, 3)]

# The same for the tracer, with the implicit steps for each quarter of a pore volume.
TRACERS = [(4, 1, 10), (4, 2, 10), (2, 2, 20)]
QUARTERS = 8

# In units of Q L / V.
DIFFUSIVITY = 0.1

Points = list[tuple[str, float, float]]


def voxels(scan: Problem, folder: Path) -> Array:
    """The fluid as cutwind reads it, so that both tools get the same."""
    summary = solve_in(folder, scan.set("Study/Kind", "geometry").set("Mesh/Cell size", 1)).summary
    if summary["dimension"] != 3:
        raise OSError("OpenFOAM is only compared on a 3D image")
    reader, centers = vtkXMLUnstructuredGridReader(), vtkCellCenters()
    reader.SetFileName(str(folder / "geometry.vtu"))
    centers.SetInputConnection(reader.GetOutputPort())
    centers.Update()
    places = vtk_to_numpy(centers.GetOutput().GetPoints().GetData()).astype(int)
    fluid = np.zeros(places.max(axis=0) + 1, bool)
    fluid[tuple(places.T)] = True
    return connected(fluid)


def permeability(run: Run) -> float:
    return float(run.summary["flow"]["permeability"])


def our_curve(folder: Path, problem: Problem, steps: int, flow: Run,
              length: int) -> tuple[float, list[float]]:
    pore_time = flow.summary["connected_volume"] / flow.summary["flow"]["rate"]
    for path, value in [("Study/Kind", "run"), ("Problem/Inflow", 1),
                        ("Problem/Diffusivity", DIFFUSIVITY * length / pore_time),
                        ("Time stepping/Pore volumes", QUARTERS / 4),
                        ("Time stepping/Scheme", "theta"), ("Output/Snapshots", 0),
                        ("Time stepping/Time step", pore_time / 4 / steps * (1 + 1e-6))]:
        problem = problem.set(path, value)
    seconds = solve_in(folder, problem).seconds
    table = np.loadtxt(folder / "breakthrough.csv", delimiter=",", skiprows=1)
    return seconds, list(table[steps::steps, 2])


def plot(file: Path, panels: dict[str, dict[str, Points]]) -> None:
    figure = Figure(figsize=(5 * len(panels), 3.8), layout="constrained")
    for axes, (title, tools) in zip(figure.subplots(1, len(panels), squeeze=False)[0],
                                    panels.items()):
        for (tool, points), marker in zip(tools.items(), "os"):
            axes.loglog(*list(zip(*points))[1:], marker=marker, label=tool)
            for label, *point in points:
                axes.annotate(label, point, xytext=(4, 4), textcoords="offset points", fontsize=7)
        axes.set(xlabel="CPU seconds", ylabel=title)
        axes.margins(0.2)
        axes.grid(alpha=0.3, which="both")
        axes.legend()
    file.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(file, dpi=110)
    print(f"  {file}")


def compare(scan: Problem, refinements: int, is_brief: bool, output: Path) -> None:
    """With `is_brief` there is no tracer, and our finest run has degree 2."""
    for path, value in [("Geometry/Scale", 1), ("Geometry/Voxel walls", "steps"),
                        ("Flow/Model", "stokes"), ("Flow/Tolerance", 1e-4), ("Study/Kind", "flow")]:
        scan = scan.set(path, value)
    flows: dict[str, dict[str, Run]] = {"cutwind": {}, "OpenFOAM": {}}
    curves: dict[str, dict[str, tuple[float, list[float]]]] = {"cutwind": {}, "OpenFOAM": {}}

    def add_flow(tool: str, name: str, run: Run) -> Run:
        flows[tool][name] = run
        print(f"  {tool}, {name}: k = {permeability(run):.4g} in {run.seconds:.1f} s and "
              f"{run.peak_bytes / 1e6:.0f} MB", flush=True)
        return run

    def add_curve(tool: str, name: str, seconds: float, curve: list[float]) -> None:
        curves[tool][name] = seconds, curve
        print(f"  {tool}, {name}: c = {' '.join(f'{c:.3f}' for c in curve)} in {seconds:.1f} s "
              "with the flow", flush=True)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fluid = voxels(scan, folder)
        for size, degree in FLOWS[:-1] if is_brief else FLOWS:
            mesh = scan.set("Mesh/Cell size", size).set("Flow/Degree", degree)
            run = add_flow("cutwind", f"{size} voxels a cell, degree {degree}",
                           solve_in(folder, mesh))
            for _, k, steps in [row for row in TRACERS
                                if row[0] == size and degree == 2 and not is_brief]:
                add_curve("cutwind", f"{size} voxels a cell, degree {k}", *our_curve(
                    folder, mesh.set("Discretization/Degree", k), steps, run, len(fluid)))
        for refinement in range(1, refinements + 1):
            case = Case(folder / f"foam-{refinement}", fluid, refinement)
            label = f"{refinement ** 3} a voxel"
            run = add_flow("OpenFOAM", label, case.flow())
            if refinement < 3 and not is_brief:
                seconds, curve = case.breakthrough(DIFFUSIVITY, QUARTERS)
                add_curve("OpenFOAM", label, run.seconds + seconds, curve)

    limit = permeability(flows["cutwind"].popitem()[1])
    panels = {"Relative error of the permeability": {
        tool: [(label, run.seconds, abs(permeability(run) / limit - 1))
               for label, run in runs.items()] for tool, runs in flows.items()}}
    if not is_brief:
        finest = curves["cutwind"].popitem()[1][1]
        panels["Largest error of the curve"] = {
            tool: [(label, seconds, float(np.abs(np.subtract(curve, finest)).max()))
                   for label, (seconds, curve) in runs.items()] for tool, runs in curves.items()}
    plot(output / "openfoam.png", panels)

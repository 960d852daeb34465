"""The experiments on the ramp. Each draws its figures and returns its numbers."""

import numpy

from cutwind_plot import curves
from cutwind_plot.fields import Snapshot, read_grid

from .runner import RunFailed, Runner, table

ANGLES = range(5, 50, 5)
FILES = {"β^C": "ramp_table_constant", "β^V": "ramp_table"}

# The paper's table.
PUBLISHED_ORDERS = {
    ("β^C", "L1"): [2.02, 2.01, 2.01, 2.00, 2.00, 2.01, 2.01, 2.01, 2.02],
    ("β^C", "Linf"): [1.88, 1.68, 1.63, 1.60, 1.60, 1.56, 1.54, 1.53, 1.58],
    ("β^V", "L1"): [2.02, 2.01, 2.01, 2.01, 2.01, 2.01, 2.01, 2.01, 2.00],
    ("β^V", "Linf"): [1.62, 1.60, 1.57, 1.55, 1.51, 1.55, 1.54, 1.53, 1.59],
}


def test_4(runner: Runner) -> str:
    meshes = ["Study/Cells=20,30,45"] if runner.coarse else []
    runs = {velocity: runner.start(file, file, *meshes) for velocity, file in FILES.items()}
    studies = {velocity: run.result().parts() for velocity, run in runs.items()}

    figure, row = curves.panels(2)
    for axes, norm in zip(row, ("L1", "Linf")):
        for angle, marker in zip((5, 15, 30, 45), "osx+"):
            curves.draw_errors(axes, studies["β^V"][angle], norm, f"{angle}°", marker)
    curves.save(figure, runner.folder / "test_4.png")

    rows = []
    for (velocity, norm), published in PUBLISHED_ORDERS.items():
        ours = [studies[velocity][angle].number(f"orders.{norm}") for angle in ANGLES]
        for source, orders in (("cutwind", ours), ("paper", published)):
            rows.append([f"{velocity}, {'L¹' if norm == 'L1' else 'L∞'}, {source}",
                         *(f"{order:.2f}" for order in orders)])
    return table(["Order", *(f"{angle}°" for angle in ANGLES)], rows)


def test_5(runner: Runner) -> str:
    plain = "Discretization/Limiter=none"
    degree_0 = [plain, "Discretization/Degree=0"]
    spectrum = runner.start("ramp_front_spectrum", "ramp_front", *degree_0, "Study/Kind=spectrum")
    wave = runner.start("ramp", "ramp", "Mesh/Cells=30", "Time stepping/End time=0.4")
    fronts = {"degree 0": runner.start("ramp_front_degree_0", "ramp_front", *degree_0),
              "degree 1": runner.start("ramp_front_unlimited", "ramp_front", plain),
              "degree 1, limited": runner.start("ramp_front", "ramp_front")}

    figure, grid = curves.panels(4, 2, width=3.3, height=2.7)
    runs = {"Test 4, degree 1": wave, **{f"Test 5, {label}": run for label, run in fronts.items()}}
    for top, bottom, (title, run) in zip(grid, grid[4:], runs.items()):
        snapshot = run.result().last_snapshot()
        if snapshot is None:
            raise RunFailed(f"{title} wrote no snapshot.")
        curves.draw_samples(top, run.result().table("boundary"), "computed")
        top.set_title(title)
        cells = Snapshot(read_grid(snapshot[1]))
        cells.draw(bottom, "solution", numpy.linspace(-0.8 if run is wave else 0.1, 0.9, 9))
    grid[1].legend(fontsize="small", loc="center left")
    curves.save(figure, runner.folder / "test_5.png")

    def excess(label: str, key: str) -> str:
        study = fronts[label].result()
        return f"{max(0., -study.number(f'{key}.min'), study.number(f'{key}.max') - 1):.1e}"

    return (table(["Scheme", "Means beyond [0, 1], over all steps", "Values beyond it, at the end"],
                  [[label, excess(label, "means"), excess(label, "values")] for label in fronts])
            + "\nThe smallest entry of B⁻¹C for degree 0 is "
            + f"{spectrum.result().number('spectrum.smallest_step_entry'):.1e}.\n")

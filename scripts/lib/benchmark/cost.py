"""The plot of error against CPU time."""

from pathlib import Path

from matplotlib.figure import Figure

from .runs import ramp, solve

MESHES = {
    0: [128, 256, 512, 1024],
    1: [64, 128, 256, 512],
    2: [32, 64, 128, 256],
    3: [32, 64, 128, 256],
}


def plot_cost(folder: Path) -> None:
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for (degree, meshes), marker in zip(MESHES.items(), "os^D"):
        summaries = [solve(ramp(degree, cells=n), 2).summary for n in meshes]

        # On one thread of an idle machine, wall time is CPU time.
        seconds = [run["seconds"]["setup"] + run["seconds"]["stepping"] for run in summaries]
        errors = [run["errors"]["L1"] for run in summaries]
        axes.loglog(seconds, errors, marker=marker, label=f"degree {degree}")
        for n, point in zip(meshes, zip(seconds, errors)):
            axes.annotate(str(n), point, xytext=(4, 4), textcoords="offset points", fontsize=7)

    axes.set(xlabel="CPU seconds of set-up and stepping, one thread", ylabel="$L^1$ error",
             title="The 30° ramp to T = 0.5; the labels give N")
    axes.grid(alpha=0.3)
    axes.legend()
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "cost.png", dpi=120)
    print(f"  {folder / 'cost.png'}")

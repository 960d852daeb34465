"""The experiments in 1D. Each draws its figures and returns its numbers."""

import numpy

from cutwind_plot import curves

from .runner import Runner, table


def test_1(runner: Runner) -> str:
    methods = {"none": "x", "ghost-penalty": "+", "dod-trajectory": "o"}
    runs = {method: [runner.start(f"{file}_{method}", file, f"Stabilization/Method={method}")
                     for file in ("small_cell_spectrum", "small_cell")] for method in methods}

    figure, [left, right] = curves.panels(2)
    curves.draw_stability_region(left, runs["none"][0].result())
    rows = []
    spectra = []
    for method, marker in methods.items():
        spectrum, step = (run.result() for run in runs[method])
        values = curves.eigenvalues(spectrum)
        spectra.append(values)
        left.plot(values.real, values.imag, marker, fillstyle="none", label=method)

        profile = step.table("profile")
        _, cells, counts = numpy.unique(profile["cell"], return_inverse=True, return_counts=True)
        centers, means = (numpy.bincount(cells, profile[name]) / counts for name in ("x", "mean"))
        right.plot(centers, means, marker=marker, fillstyle="none", linewidth=0.8, label=method)
        rows.append([f"`{method}`", f"{spectrum.number('spectrum.radius'):.7g}",
                     f"{spectrum.number('spectrum.outside_region'):.0f}",
                     f"{means[abs(centers - 0.5).argmin()]:.6f}"])

    curves.fit_spectrum(left, numpy.concatenate(spectra))
    left.set(title="eigenvalues and Euler's region", ylim=(-1.3, 1.3))
    right.set(title="after one trapezoidal step", xlabel="x", ylabel="u")
    right.legend(fontsize="small")
    curves.save(figure, runner.folder / "test_1.png")
    return table(["Stabilization", "Spectral radius of Δt L", "Eigenvalues outside Euler's region",
                  "Small cell after one step"], rows)


def closed_forms(alpha: float, rho: float) -> list[complex]:
    """The paper's lambda_5 and lambda_6, which hold for alpha < 1/3."""
    a, r = alpha, rho
    root = complex(36 * a**2 * r**2 - 48 * a**2 * r + 13 * a**2 - 24 * a * r**2 + 28 * a * r
                   - 8 * a + 4 * r**2 - 4 * r + 1) ** 0.5
    return [(1 + 6 * a * r - 5 * a - 2 * r + sign * root) / (2 * a) for sign in (1, -1)]


def eigenvalues(runner: Runner) -> str:
    sweeps = {"alpha": [2.**-i for i in range(1, 11)], "rho": [i / 50 for i in range(51)]}
    runs = {name: runner.start(f"five_cells_{name}", "five_cells",
                               f"Study/Sweep={name}={','.join(map(str, values))}")
            for name, values in sweeps.items()}

    figure, row = curves.panels(2, width=5)
    rows = []
    for axes, (name, run) in zip(row, runs.items()):
        studies = list(run.result().parts().values())
        spectra = dict(zip(sweeps[name], map(curves.eigenvalues, studies)))
        values = numpy.concatenate(list(spectra.values()))
        colors = numpy.repeat(sweeps[name], len(values) // len(spectra))

        curves.draw_stability_region(axes, studies[0])
        dots = axes.scatter(values.real, values.imag, c=colors, s=12, cmap="plasma",
                            norm="log" if name == "alpha" else "linear")
        figure.colorbar(dots, ax=axes, label=f"$\\{name}$")
        curves.fit_spectrum(axes, values)
        axes.set(title=r"$\rho = 1/2$" if name == "alpha" else r"$\alpha = 0.01$", ylim=(-2, 2))

        distance = max(abs(spectrum - exact).min() / abs(exact)
                       for value, spectrum in spectra.items()
                       if name == "rho" or value < 1 / 3
                       for exact in closed_forms(**{"alpha": 0.01, "rho": 0.5, name: value}))
        stable = [value for value, study in zip(sweeps[name], studies)
                  if study.number("spectrum.outside_region") == 0]
        rows.append([name, "all" if stable == sweeps[name] else ", ".join(map(str, stable)),
                     f"{distance:.0e}"])

    curves.save(figure, runner.folder / "eigenvalues.png")
    return table(["Sweep", "Stable values", "Largest relative distance from the printed λ₅,₆"],
                 rows)


def test_2(runner: Runner) -> str:
    meshes = ["Study/Cells=20,40,80"] if runner.coarse else []
    scenarios = {"S1, α = 0.1": "Constants/alpha=0.1", "S1, α = 1e-4": "Constants/alpha=1e-4",
                 "S2, random α": "Mesh/Split fraction=random",
                 "S3, not split": "Mesh/Split interval="}
    runs = {label: runner.start(f"split_sine_{number}", "split_sine", setting, *meshes,
                                "Output/Snapshots=0")
            for number, (label, setting) in enumerate(scenarios.items())}

    figure, row = curves.panels(2)
    for axes, norm in zip(row, ("L1", "Linf")):
        for (label, run), marker in zip(runs.items(), "osx+"):
            curves.draw_errors(axes, run.result(), norm, label, marker)
    curves.save(figure, runner.folder / "test_2.png")
    return table(["Scenario", "L¹ order", "L∞ order"],
                 [[label, *(f"{run.result().number(f'orders.{norm}'):.2f}"
                            for norm in ("L1", "Linf"))] for label, run in runs.items()])


def test_3(runner: Runner) -> str:
    files = {"Test 2": "split_sine", "Test 3": "split_step"}
    runs = {(file, limiter): runner.start(f"{file}_{limiter}", file, "Study/Kind=run",
                                          "Mesh/Split fraction=random",
                                          f"Discretization/Limiter={limiter}")
            for file in files.values() for limiter in ("none", "minmod")}
    loose = runner.start("split_step_no_extra_condition", "split_step",
                         "Discretization/Limit inflow neighbor=false")

    figure, row = curves.panels(2)
    for axes, (title, file) in zip(row, files.items()):
        for limiter in ("none", "minmod"):
            curves.draw_samples(axes, runs[file, limiter].result().table("profile"),
                                f"limiter: {limiter}", with_exact=limiter == "none")
        axes.set_title(title)
        axes.legend(fontsize="small")
    curves.save(figure, runner.folder / "test_3.png")

    cases = {"`none`": runs["split_step", "none"], "`minmod`": runs["split_step", "minmod"],
             "`minmod` without the extra condition": loose}
    return table(["Limiter", "Largest undershoot of a mean", "Largest overshoot of a mean",
                  "Largest rise of the total variation"],
                 [[label, *(f"{max(0., number):.1e}" for number in (
                     -run.result().number("means.min"), run.result().number("means.max") - 1,
                     run.result().number("total_variation.largest_increase")))]
                  for label, run in cases.items()])

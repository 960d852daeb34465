"""The ratios, each printed beside its goal."""

from .runs import GYROID, SPHERE, Problem, measure, ramp, solve

RAMPS = [(1, "C"), (1, "V"), (3, "C"), (3, "V")]


def show(name: str, ratio: float, detail: str, at_least: float | None = None,
         at_most: float | None = None) -> None:
    goal = ""
    if at_least is not None:
        goal = f">= {at_least:.3g} {'met' if ratio >= at_least else 'MISSED'}"
    if at_most is not None:
        goal = f"<= {at_most:.4g} {'met' if ratio <= at_most else 'MISSED'}"
    print(f"  {name:<42}{ratio:8.2f}  {goal:<15}{detail}", flush=True)


def rates(*values: float) -> str:
    return " : ".join(f"{value / 1e6:.0f}" for value in values) + " MDoF/s"


def trilinos() -> None:
    """Speed of a stage over Trilinos vmult"""
    cases = [(f"degree {k}, beta^{v}", ramp(k, v), goal)
             for (k, v), goal in zip(RAMPS, [8., 5., 15., 6.])]
    cases.append(("degree 1, beta^V, dod-trajectory",
                  ramp(1).set("Stabilization/Method", "dod-trajectory"), 2.5))
    cases.append(("sphere, 64^3 cells, degree 2", SPHERE, 5.))
    for name, problem, goal in cases:
        times = measure(problem, "stage", "vmult", "stream")
        stage, vmult, stream = (times[key].rate for key in ("stage", "vmult", "stream"))
        show(name, stage / vmult, f"{rates(stage, vmult)}; stream {rates(stream)}", at_least=goal)


def matrix_free() -> None:
    """Speed of a stage over deal.II's MatrixFree on the uncut box"""
    for degree in 1, 3:
        times = measure(ramp(degree, "C"), "stage", "matrix_free")
        stage, baseline = times["stage"].rate, times["matrix_free"].rate
        show(f"degree {degree}, beta^C", stage / baseline, rates(stage, baseline), at_least=10)


def cut() -> None:
    """Cost of a DoF on the cut mesh over one on the uncut box"""
    for degree, velocity in RAMPS:
        problem = ramp(degree, velocity)
        on_cut = measure(problem, "stage")["stage"].rate
        on_box = measure(problem.set("Geometry/Level set", -1), "stage")["stage"].rate
        show(f"degree {degree}, beta^{velocity}", on_box / on_cut, rates(on_box, on_cut),
             at_most=1.25)


def limiters() -> None:
    """Cost of a step with a limiter over one without"""
    for degree, limiter in (1, "barth-jespersen"), (1, "bounds"), (3, "bounds"):
        smooth = ramp(degree)
        front = smooth.set("Problem/Exact solution", "if((x-x0)*c + y*s - t < 0.3, 1, 0)")
        for data, problem in ("sine", smooth), ("front", front):
            # A limiter may change the automatic scheme, and with it the stages of a step.
            problem = problem.set("Time stepping/Scheme", "ssp-rk2" if degree == 1 else "rk4")
            plain, limited = (
                measure(problem.set("Discretization/Limiter", name), "step")["step"].seconds
                for name in ("none", limiter))
            show(f"degree {degree}, {limiter}, {data}", limited / plain,
                 f"{limited * 1e3:.2f} : {plain * 1e3:.2f} ms", at_most=2)


def parallel() -> None:
    """Speed of a stage on two cores over one"""
    for degree in 1, 3:
        problem = ramp(degree)
        names = ("stage", "stream")
        one = measure(problem, *names)
        for kind, two in (("threads", measure(problem, *names, threads=2)),
                          ("ranks", measure(problem, *names, ranks=2))):
            stage, stream = (two[name].rate / one[name].rate for name in names)
            show(f"degree {degree}, two {kind}", stage, f"stream {stream:.2f}",
                 at_least=min(1.6, stream))


def accuracy() -> None:
    """Wall time to an L1 error of 1e-8 at degree 3, over that on 4 x 4 cells"""
    cells = next(n for n in range(60, 200, 4)
                 if solve(ramp(3, cells=n)).summary["errors"]["L1"] <= 1e-8)
    fine, coarse = solve(ramp(3, cells=cells), 7), solve(ramp(3, cells=4), 7)
    show(f"N = {cells}, error {fine.summary['errors']['L1']:.2e}",
         fine.seconds / coarse.seconds,
         f"{fine.seconds:.3f} : {coarse.seconds:.3f} s", at_most=1.5)


def _costs(problem: Problem, cells: int, repetitions: int = 1) -> tuple[float, float, float]:
    """The seconds of set-up, those of a stage, and the peak memory in bytes."""
    stage = measure(problem, "stage")["stage"].stage_seconds
    run = solve(problem.set("Time stepping/End time", 3 / cells), repetitions)
    return run.summary["seconds"]["setup"], stage, run.peak_bytes


def setup() -> None:
    """Set-up in stages, and memory"""
    cases = [(f"set-up, degree {k}, beta^{v}", ramp(k, v), 512, 3) for k, v in RAMPS]
    for name, problem, cells, repetitions in [*cases, ("set-up, sphere", SPHERE, 64, 1)]:
        seconds, stage, _ = _costs(problem, cells, repetitions)
        show(name, seconds / stage, f"{seconds:.3f} s : {stage * 1e3:.3f} ms", at_most=1000)

    run = solve(ramp(1, cells=1024).set("Time stepping/End time", 0.005))
    show("kB for each active cell, N = 1024", run.peak_bytes / run.summary["active_cells"] / 1e3,
         f"{run.peak_bytes / 1e6:.0f} MB", at_most=1)


def gyroid() -> None:
    """Where most cells are cut: kB for each active cell, over the empty program's memory"""
    empty = solve(ramp(1, cells=4)).peak_bytes
    for degree, goal in (1, 4), (2, 16):
        problem = GYROID.set("Discretization/Degree", degree)
        run = solve(problem.set("Time stepping/End time", 0.01))
        stage = measure(problem, "stage")["stage"].rate
        show(f"degree {degree}", (run.peak_bytes - empty) / run.summary["active_cells"] / 1e3,
             f"set-up {run.summary['seconds']['setup']:.1f} s; a stage {rates(stage)}",
             at_most=goal)


def growth() -> None:
    """Growth with ten times the cells: degree 1, N = 1536 to 4857"""
    small, large = (_costs(ramp(1, cells=n), n) for n in (1536, 4857))
    for name, unit, before, after in zip(("set-up", "stage", "memory"), ("s", "s", "bytes"),
                                         small, large):
        show(name, after / before, f"{after:.3g} : {before:.3g} {unit}", at_most=13)

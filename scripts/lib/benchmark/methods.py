"""Error, largest stable step and cost of all treatments of small cells."""

import math
import subprocess

from .runs import Problem, ramp, solve, step_seconds, with_steps

FOR_ALL = ["dod-patch", "merging", "state-redistribution", "none"]
STEPS = 400


def disc() -> Problem:
    """The lowest round mode. Eight plane waves add up to its Bessel function within 1e-8."""
    axes = [(math.cos(math.pi * n / 8), math.sin(math.pi * n / 8)) for n in range(8)]
    waves = [(axis, f"k*({axis[0]}*(x - 0.503) + {axis[1]}*(y - 0.491))") for axis in axes]
    fields = [f"({' + '.join(f'cos({phase})' for _, phase in waves)})*cos(k*t)/8", *(
        f"({' + '.join(f'{axis[d]}*sin({phase})' for axis, phase in waves)})*sin(k*t)/8"
        for d in (0, 1))]
    return Problem("benchmarks/disc.prm").set("Problem/Exact solution", "; ".join(fields))


def is_stable(problem: Problem, step: float) -> bool:
    """The solutions are of size 1, and an unstable mode outgrows them within these steps."""
    try:
        summary = solve(with_steps(problem, step, STEPS)).summary
    except subprocess.CalledProcessError as error:
        if error.returncode != 3:
            raise
        return False
    return not summary.get("retried_steps") and float(summary["errors"]["Linf"] or math.inf) < 0.1


def largest_stable_share(problem: Problem, background: float) -> float:
    """Of the background step, to 5%. It is 0 if not even a ten-thousandth is stable."""
    low, high = 0.9, 3.6
    while not is_stable(problem, low * background):
        low, high = low / 4, low
        if low < 1e-4:
            return 0
    for _ in range(5):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if is_stable(problem, middle * background) else (low, middle)
    return low


def compare(title: str, problem: Problem, degree: int, names: list[str], timed_steps: int) -> None:
    problem = problem.set("Discretization/Degree", degree).set("Discretization/Limiter", "none")
    default = solve(problem).summary
    background = default["background_time_step"]
    print(f"  {title}, degree {degree}, {default['scheme']}; {default['cut_cells']} of "
          f"{default['active_cells']} cells are cut, down to "
          f"{default['smallest_volume_fraction']:.0e}\n"
          f"    {'':<22}stable step   L1 error  Linf error  us a step  ms in all")
    for name in names:
        own = problem.set("Stabilization/Method", name).set("Time stepping/Scheme",
                                                            default["scheme"])
        share = largest_stable_share(own, background)
        if share == 0:
            print(f"    {name:<22}     < 1e-4")
            continue
        step = 0.9 * min(share, 1) * background
        summary = solve(own.set("Time stepping/Time step", step)).summary
        cost = step_seconds(own, step, timed_steps, 1)
        print(f"    {name:<22}{share:11.2g}{summary['errors']['L1']:11.2e}"
              f"{summary['errors']['Linf']:12.2e}{1e6 * cost:11.0f}"
              f"{1e3 * cost * summary['steps']:11.1f}", flush=True)


def methods() -> None:
    """All values of Stabilization/Method. The stable step is over the uncut grid's limit"""
    compare("Transport on the ramp", ramp(1, cells=32), 1,
            [*FOR_ALL, "dod-trajectory", "ghost-penalty"], 10000)
    compare("Transport on the ramp", ramp(2, cells=32), 2, [*FOR_ALL, "ghost-penalty"], 5000)
    compare("Acoustics in a disc", disc(), 2, FOR_ALL, 1000)
    compare("Euler's supersonic vortex", Problem("parameters/vortex.prm").set("Mesh/Cells", 24), 2,
            FOR_ALL, 1000)

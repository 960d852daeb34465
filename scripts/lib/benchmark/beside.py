"""This build beside that of another commit."""

from pathlib import Path
from typing import Callable

from .runs import BUILD, GYROID, SPHERE, Problem, measure, ramp, solve


def speedup(seconds: Callable[[Path], float], other: Path, rounds: int = 3) -> float:
    """The two builds take turns, so that a slow spell of the machine hits both."""
    pairs = [(seconds(other), seconds(BUILD)) for _ in range(rounds)]
    return min(pair[0] for pair in pairs) / min(pair[1] for pair in pairs)


def compare(name: str, problem: Problem, other: Path, part: str = "stage") -> None:
    short = problem.set("Time stepping/End time", 0.01)
    stepping = speedup(
        lambda build: measure.__wrapped__(problem, part, build=build)[part].seconds, other)
    setup = speedup(
        lambda build: float(solve(short, build=build).summary["seconds"]["setup"]), other)
    print(f"  {name}: a {part} {stepping:.2f}, set-up {setup:.2f}", flush=True)


def beside(other: Path) -> None:
    print(f"The speed of this build over that of {other}")
    for degree in (1, 3):
        for velocity in "CV":
            compare(f"Ramp, degree {degree}, beta^{velocity}", ramp(degree, velocity), other)
    compare("Ramp, dod-trajectory", ramp(1).set("Stabilization/Method", "dod-trajectory"), other)
    for limiter in ("barth-jespersen", "bounds"):
        compare(f"Ramp, {limiter}", ramp(1).set("Discretization/Limiter", limiter), other, "step")
    compare("Sphere", SPHERE, other)
    compare("Gyroid", GYROID, other)

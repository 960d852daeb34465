"""The cost of a stage of Euler's equations."""

import re
import subprocess
import tempfile
from pathlib import Path

from .ratios import show
from .runs import BUILD, Problem, solve, step_seconds, with_steps

CYLINDER = Problem("benchmarks/gas.prm")
BOX = CYLINDER.set("Geometry/Level set", -1)
STEP_67 = Path("/usr/share/doc/libdeal.ii-doc/examples/step-67")

# Degree 3 on 128 x 128 cells, for a few steps, with CPU times.
EDITS = {r"(fe_degree +=) 5;": r"\1 3;", r"(n_global_refinements +=) 3;": r"\1 5;",
         r"(final_time +=) .*;": r"\1 0.04;", r"TimerOutput::wall_times": "TimerOutput::cpu_times",
         r"print_wall_time_statistics\(.*\)": "print_summary()"}


def stage_nanoseconds(problem: Problem, degree: int, cells: int, steps: int) -> float:
    """For each active cell."""
    problem = problem.set("Discretization/Degree", degree).set("Mesh/Cells", cells)
    step = 0.02 / cells
    summary = solve(with_steps(problem, step, 1)).summary
    return 1e9 * step_seconds(problem, step, steps) / int(
        summary["stages"] * summary["active_cells"])


def gas() -> None:
    """Euler: cost of a cell round the cylinder over one in the uncut box, on 512 x 512 cells"""
    for degree, steps in (1, 20), (2, 6), (3, 2):
        cut, box = (stage_nanoseconds(problem, degree, 512, steps) for problem in (CYLINDER, BOX))
        show(f"degree {degree}", cut / box, f"{cut:.0f} : {box:.0f} ns", at_most=1.3)


def build_step_67() -> Path:
    """It is kept in the build folder, since it takes a minute."""
    folder = BUILD / "step-67"
    text = (STEP_67 / "step-67.cc").read_text()
    for pattern, replacement in EDITS.items():
        text, count = re.subn(pattern, replacement, text)
        if count == 0:
            raise OSError(f"this version of step-67 lacks {pattern}")
    source = folder / "step-67.cc"
    if not source.is_file() or source.read_text() != text:
        folder.mkdir(exist_ok=True)
        source.write_text(text)
        (folder / "CMakeLists.txt").write_text((STEP_67 / "CMakeLists.txt").read_text())
    for arguments in (["-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_CXX_FLAGS=-O3 -march=native", "."],
                      ["--build", "."]):
        subprocess.run(["cmake", *arguments], cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return folder / "step-67"


def step_67_nanoseconds(program: Path) -> float:
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.run([program], cwd=folder, stdout=subprocess.PIPE, text=True,
                                 check=True).stdout
    row = re.search(r"rk time stepping total *\| *(\d+) *\| *(\S+)s", printed)
    if row is None:
        raise OSError("step-67 has printed no times")
    return 1e9 * float(row[2]) / (5 * int(row[1]) * 128**2)


def step_67() -> None:
    """Euler: cells per second of a stage at degree 3, over those of deal.II's step-67"""
    program = build_step_67()
    theirs = min(step_67_nanoseconds(program) for _ in range(2))
    for limiter in "none", "shocks":
        ours = stage_nanoseconds(BOX.set("Discretization/Limiter", limiter), 3, 128, 20)
        show(f"limiter {limiter}", theirs / ours, f"{theirs:.0f} : {ours:.0f} ns", at_least=5)

"""Runs the sections in turn."""

import argparse
import subprocess
import sys
from pathlib import Path
from typing import Callable

from . import ratios
from .beside import beside
from .cost import plot_cost
from .foam_cylinder import drag
from .foam_vortex import vortex
from .gas import gas, step_67
from .methods import methods
from .peer import compare
from .runs import Problem
from .scaling import scaling
from .surfaces import surfaces


def main() -> None:
    def plot() -> None:
        """Error against CPU time"""
        plot_cost(arguments.output)

    functions: list[Callable[[], None]] = [
        ratios.trilinos, ratios.matrix_free, ratios.cut, ratios.limiters, ratios.parallel,
        ratios.accuracy, ratios.setup, ratios.gyroid, ratios.growth, surfaces, scaling, plot, gas,
        methods]
    by_default = [function.__name__ for function in functions]
    sections = {function.__name__: function for function in [*functions, step_67, vortex, drag]}

    parser = argparse.ArgumentParser(prog="scripts/benchmark")
    parser.add_argument("--only", action="append", choices=list(sections),
                        help="run this section. step_67, vortex and drag run only if named, "
                        "and install deal.II's examples and OpenFOAM")
    parser.add_argument("output", nargs="?", type=Path, default=Path("output/benchmark"),
                        help="the folder for the plot (default: %(default)s)")
    parser.add_argument("--beside", type=Path, metavar="BUILD",
                        help="only compare with the build folder of another commit")
    parser.add_argument("--openfoam", nargs="?", const=Problem("benchmarks/scan.prm"),
                        type=lambda file: Problem(str(Path(file).resolve())), metavar="FILE",
                        help="only compare with OpenFOAM, on the scan that this parameter file "
                        "names in Geometry (default: the grain pack)")
    parser.add_argument("--refinements", type=int, default=2,
                        help="OpenFOAM's most cells along a voxel (default: %(default)s)")
    parser.add_argument("--brief", action="store_true",
                        help="compare only the flow, up to degree 2")
    arguments = parser.parse_args()
    if arguments.openfoam:
        compare(arguments.openfoam, arguments.refinements, arguments.brief, arguments.output)
        return
    if arguments.beside:
        beside(arguments.beside)
        return

    for name in arguments.only or by_default:
        print(f"{sections[name].__doc__} [{name}]", flush=True)
        try:
            sections[name]()
        except (OSError, subprocess.CalledProcessError) as error:
            said = getattr(error, "stderr", None) or b""
            sys.exit(f"The section {name} failed: {error}\n{said.decode()}".strip())


if __name__ == "__main__":
    main()

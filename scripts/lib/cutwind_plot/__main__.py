"""Draws what a study of cutwind wrote, as PNG files beside its results."""

import argparse
import sys
from pathlib import Path
from typing import Iterator
from xml.etree.ElementTree import ParseError

try:
    import numpy
    from matplotlib.figure import Figure

    from . import curves
    from .fields import Snapshot
    from .files import Study
except ImportError as error:
    sys.exit(f"{error}. Plots need matplotlib and VTK: python3-matplotlib and python3-vtk9 "
             "on Debian. PYTHON names another interpreter.")

Figures = Iterator[tuple[str, Figure]]


def solution(study: Study) -> Figures:
    snapshot = study.last_snapshot()
    if profile := study.table("profile"):
        figure, [axes] = curves.panels(1, width=7)
        curves.draw_samples(axes, profile, "solution")
        axes.legend()
        yield "solution", figure
    elif snapshot and "total_variation" not in study.table("statistics"):
        time, file = snapshot
        cells = Snapshot(file)
        names = [name for name in ("solution", "error") if cells.has(name)]
        shape = numpy.ptp(cells.triangles.x) / numpy.ptp(cells.triangles.y)
        figure, row = curves.panels(len(names), width=1.6 + 3.8 * min(shape, 2), height=4.4)
        for axes, name in zip(row, names):
            cells.draw(axes, name)
            axes.set_title(f"{name} at t = {time:g}{cells.place}")
        yield "solution", figure

    if boundary := study.table("boundary"):
        figure, [axes] = curves.panels(1, width=7)
        curves.draw_samples(axes, boundary, "solution")
        axes.set_title("on the embedded boundary")
        axes.legend()
        yield "boundary", figure


def statistics(study: Study) -> Figures:
    if table := study.table("statistics"):
        last = "total_variation" if "total_variation" in table else "l1_norm_of_means"
        figure, row = curves.panels(2, 2, height=2.8)
        for axes, columns in zip(row, (["mass"], ["min_mean", "max_mean"],
                                       ["l2_norm"], [last])):
            for column in columns:
                axes.plot(table["time"], table[column], label=column.replace("_", " "))
            axes.set_xlabel("t")
            axes.legend()
        yield "statistics", figure


def convergence(studies: dict[str, Study]) -> Figures:
    studies = {label: study for label, study in studies.items() if study.table("convergence")}
    if studies:
        figure, row = curves.panels(len(curves.NORMS))
        for axes, norm in zip(row, curves.NORMS):
            for label, study in studies.items():
                curves.draw_errors(axes, study, norm, label)
        yield "convergence", figure


def spectrum(studies: dict[str, Study]) -> Figures:
    spectra = {label: curves.eigenvalues(study) for label, study in studies.items()
               if study.table("eigenvalues")}
    if spectra:
        figure, [axes] = curves.panels(1, width=6, height=5)
        curves.draw_stability_region(axes, studies[next(iter(spectra))])
        for label, values in spectra.items():
            axes.plot(values.real, values.imag, ".", label=label)
        curves.fit_spectrum(axes, numpy.concatenate(list(spectra.values())))
        axes.set_title(r"eigenvalues of $\Delta t\,L$ and the stability region")
        if len(spectra) > 1:
            axes.legend(fontsize="small")
        yield "spectrum", figure


def draw(study: Study) -> int:
    """Draws a study and its parts, and returns the number of figures."""
    parts = study.parts().values()
    compared = {part.folder.name: part for part in parts}
    if study.table("convergence") or study.table("eigenvalues"):
        compared = {"error": study}

    run = study.finest_run()
    figures = [*solution(run), *statistics(run), *convergence(compared), *spectrum(compared)]
    for name, figure in figures:
        curves.save(figure, study.folder / f"{name}.png")
    return len(figures) + sum(draw(part) for part in parts)


def main() -> None:
    parser = argparse.ArgumentParser(prog="plot", description=__doc__)
    parser.add_argument("folder", metavar="OUTPUT_DIR", type=Path)
    folder = parser.parse_args().folder
    if not folder.is_dir():
        parser.error(f'there is no folder "{folder}"')
    try:
        if draw(Study(folder)) == 0:
            parser.error(f'"{folder}" holds no results of cutwind')
    except KeyError as error:
        sys.exit(f'Cannot draw "{folder}": a file lacks the entry {error}')
    except (OSError, ValueError, ParseError) as error:
        sys.exit(f'Cannot draw "{folder}": {error}')


main()

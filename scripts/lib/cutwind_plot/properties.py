"""Draws a sample's properties against the constant of a sweep."""

import numpy
from matplotlib.figure import Figure

from . import curves
from .files import Array, Study


def draw(study: Study) -> Figure | None:
    """None unless the study is a sweep of properties. An axis without a path leaves a gap."""
    rows = sorted(study.rows("sweep"), key=lambda row: float(row["value"]))
    if not rows or "properties.specific_surface" not in rows[0]:
        return None

    def column(name: str) -> Array:
        return numpy.array([float(row.get(name) or "nan") for row in rows])

    unit = Study(study.folder / rows[0]["folder"]).summary().get("unit", "length")
    figure, row = curves.panels(3, 2, width=4.2, height=3.2)
    values = column("value")
    for axes, name in zip(row, ("permeability", "formation_factor", "tortuosity")):
        heights = []
        for number, axis in enumerate("xyz"):
            found = column(f"properties.{name}_{axis}")
            if numpy.isnan(column(f"properties.permeability_{axis}")).all():
                continue
            found[found == 0] = numpy.nan
            heights += list(found[numpy.isfinite(found)])
            gaps = int(numpy.isnan(found).sum())
            bars = found * column(f"properties.{name}_error_{axis}")
            axes.errorbar(values, found, bars if gaps < len(rows) else None,
                          color=f"C{number}", marker="os^"[number], markersize=4, capsize=3,
                          linewidth=1, label=f"along {axis}"
                          + (f", no path in {gaps} of {len(rows)}" if gaps else ""))
        if heights and max(heights) > 20 * min(heights):
            axes.set_yscale("log")
        axes.set_ylabel(f"permeability in {unit}²" if name == "permeability"
                        else name.replace("_", " "))
    for axes, name, label in [(row[3], "porosity", "porosity"),
                              (row[4], "properties.specific_surface",
                               f"specific surface in 1/{unit}")]:
        axes.plot(values, column(name), color="C4", marker="o", markersize=4, linewidth=1)
        axes.set_ylabel(label)

    for axes in row[:5]:
        # Values that agree but for round-off are drawn as a level line.
        low, high = axes.get_ylim()
        if high - low < 0.02 * high:
            axes.set_ylim(0.99 * low, 1.01 * high)
        axes.set_xlabel(rows[0]["constant"])
        axes.grid(color="0.9")
        if axes is not row[3]:
            axes.sharex(row[3])
    row[5].set_axis_off()
    row[5].legend(*row[0].get_legend_handles_labels(), loc="center",
                  title="Bars show the estimated errors.")
    return figure

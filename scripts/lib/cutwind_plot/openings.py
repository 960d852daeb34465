"""Marks the openings that the study "geometry" has found."""

import numpy
from matplotlib.axes import Axes

from .files import Array

MOST = 24


def centers(rows: list[dict[str, str]]) -> Array:
    return numpy.array([[float(row.get(name, 0)) for name in "xyz"] for row in rows]).reshape(-1, 3)


def mark(axes: Axes, key: Axes, rows: list[dict[str, str]], places: Array,
         hidden: list[bool]) -> None:
    """Numbers them as the printed list does, and names them in the key. Hidden ones are pale."""
    middle = numpy.array([numpy.mean(axes.get_xlim()), numpy.mean(axes.get_ylim())])
    for number, (row, place, is_hidden) in enumerate(zip(rows[:MOST], places, hidden), 1):
        label = f"{number}: {row['part']} ({row['kind']}{', behind' if is_hidden else ''})"
        axes.plot(*place, "o", color="tab:red", markerfacecolor="white" if is_hidden else None,
                  label=label.replace("$", r"\$"), clip_on=False, scalex=False, scaley=False)

        # Each number is turned a little further, since two openings may have one centre.
        angle = numpy.arctan2(*(place - middle)[::-1]) + 0.6 * (number % 3 - 1)
        axes.annotate(str(number), place, (24 * numpy.cos(angle), 24 * numpy.sin(angle)),
                      textcoords="offset points", ha="center", va="center", annotation_clip=False,
                      bbox={"boxstyle": "circle", "facecolor": "white", "edgecolor": "tab:red"},
                      arrowprops={"arrowstyle": "-", "color": "tab:red"})
    key.set_axis_off()
    key.legend(*axes.get_legend_handles_labels(), loc="center", frameon=False,
               title=f"The first {MOST} of {len(rows)}" if len(rows) > MOST else None)

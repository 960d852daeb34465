"""Marks the openings that the study "geometry" has found."""

import numpy
from matplotlib.axes import Axes

from .files import Array

MOST = 24
ROOM = 23


def centers(rows: list[dict[str, str]]) -> Array:
    return numpy.array([[float(row.get(name, 0)) for name in "xyz"] for row in rows]).reshape(-1, 3)


def spread(dots: Array, middle: complex, right: float) -> Array:
    """For each dot the nearest free spot for its number, by preference away from the middle.
    Places are complex numbers, in points. Spots keep ROOM from each other, dots and the right."""
    turns = numpy.exp(1j * numpy.radians(sorted(range(-165, 181, 15), key=abs)))
    offsets = numpy.outer(numpy.arange(1.25, MOST, 0.5) * ROOM, turns).ravel()
    taken = dots
    for dot in dots:
        spots = dot + offsets * numpy.exp(1j * numpy.angle(dot - middle))
        is_free = (abs(spots[:, None] - taken).min(axis=1) >= ROOM) & (spots.real < right - ROOM)
        taken = numpy.append(taken, spots[is_free.argmax()])
    return taken[len(dots):]


def mark(axes: Axes, key: Axes, rows: list[dict[str, str]], places: Array,
         hidden: list[bool]) -> None:
    """Numbers them as the printed list does, and names them in the key. Hidden ones are pale."""
    for number, (row, place, is_hidden) in enumerate(zip(rows[:MOST], places, hidden), 1):
        label = f"{number}: {row['part']} ({row['kind']}{', behind' if is_hidden else ''})"
        axes.plot(*place, "o", color="tab:red", markerfacecolor="white" if is_hidden else None,
                  label=label.replace("$", r"\$"), clip_on=False, scalex=False, scaley=False)
    key.set_axis_off()
    legend = key.legend(*axes.get_legend_handles_labels(), loc="center", frameon=False,
                        title=f"The first {MOST} of {len(rows)}" if len(rows) > MOST else None)

    # The numbers are placed on the page, so the layout must be final.
    figure = axes.figure
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    unit = 72 / figure.dpi
    dots = axes.transData.transform(places[:MOST]) @ [unit, 1j * unit]
    spots = spread(dots, axes.bbox.get_points().mean(axis=0) @ [unit, 1j * unit],
                   legend.get_window_extent().x0 * unit)
    for number, (place, offset) in enumerate(zip(places, spots - dots), 1):
        at = {"xy": place, "xytext": (offset.real, offset.imag), "textcoords": "offset points",
              "annotation_clip": False}
        axes.annotate("", **at, arrowprops={"arrowstyle": "-", "color": "tab:red", "shrinkB": 4})
        axes.annotate(str(number), **at, ha="center", va="center", zorder=4,
                      bbox={"boxstyle": "circle", "facecolor": "white", "edgecolor": "tab:red"})

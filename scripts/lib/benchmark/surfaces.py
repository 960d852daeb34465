"""How the repair of an STL file grows with its facets and its bodies."""

import math
import subprocess
import tempfile
from pathlib import Path
from typing import Callable

import numpy as np
from numpy.typing import NDArray

from .ratios import show
from .runs import BUILD, finish

Triangles = NDArray[np.float64]

_CORNERS = np.array([[i // 4, i // 2 % 2, i % 2] for i in range(8)], dtype=float)
_CUBE: Triangles = _CORNERS[[[0, 1, 3], [0, 3, 2], [4, 6, 7], [4, 7, 5], [0, 4, 5], [0, 5, 1],
                             [2, 3, 7], [2, 7, 6], [0, 2, 6], [0, 6, 4], [1, 5, 7], [1, 7, 3]]]


def _cubes(n: int, size: float) -> Triangles:
    """On a lattice of width 1."""
    edge = math.ceil(n ** (1 / 3) - 1e-9)
    places = np.array(np.unravel_index(np.arange(n), (edge, edge, edge))).T
    return np.reshape(size * _CUBE + places[:, None, None, :], (-1, 3, 3))


def _cavities(n: int) -> Triangles:
    inner = _cubes(n, 0.5)
    return np.concatenate([(inner.max() + 2) * _CUBE - 1, inner])


def _tube(n: int) -> Triangles:
    """About n facets, and open ends."""
    m = round(math.sqrt(n / 2))
    along, angle = np.meshgrid(np.linspace(0, 6, m + 1), 2 * np.pi * (np.arange(m + 1) % m) / m)
    p = np.stack([along, np.cos(angle), np.sin(angle)], axis=-1)
    a, b, c, d = p[:-1, :-1], p[1:, :-1], p[1:, 1:], p[:-1, 1:]
    return np.reshape([np.stack([a, b, c], axis=-2), np.stack([a, c, d], axis=-2)], (-1, 3, 3))


def _validate(triangles: Triangles) -> float:
    """The CPU seconds of --validate, which repairs the surface."""
    records = np.zeros(len(triangles), dtype=[("normal", "<3f4"), ("corners", "<9f4"), ("", "<u2")])
    records["corners"] = triangles.reshape(-1, 9)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.stl").write_bytes(
            bytes(80) + len(records).to_bytes(4, "little") + records.tobytes())
        Path(folder, "a.prm").write_text(
            "set Geometry/File = a.stl\nset Geometry/Subdivisions = 1\nset Mesh/Cells = 2\n"
            "set Study/Kind = geometry\n")
        command = [str(BUILD / "cutwind"), f"{folder}/a.prm", "--validate", "--threads", "1"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        seconds, _ = finish(process)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)
    return seconds


def surfaces() -> None:
    """Growth of a surface's repair with ten times the facets or bodies"""
    cases: list[tuple[str, Callable[[int], Triangles], int]] = [
        ("facets of a tube", _tube, 100_000),
        ("cubes apart", lambda n: _cubes(n, 0.5), 12_500),
        ("cavities in a block", _cavities, 5_000),
        ("cubes that share faces", lambda n: _cubes(n, 1.), 5_000),
        ("cubes that overlap", lambda n: _cubes(n, 1.1), 2_000)]
    start = min(_validate(_CUBE) for _ in range(3))
    for name, make, n in cases:
        # The small case must outweigh the start-up, and the large one stay below 10^7 facets.
        while _validate(small := make(n)) < 3 * start and 20 * len(small) < 9e6:
            n *= 2
        before = min(_validate(small) for _ in range(2)) - start
        after = _validate(make(10 * n)) - start
        show(f"{10 * n} {name}", after / before,
             f"{after:.3g} : {before:.3g} s, less {start:.2g} s of start-up", at_most=15)

"""OpenFOAM's files for a mesh of voxels, with the flow along x."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
PATCHES = ("inlet", "outlet", "walls")


def write(file: Path, kind: str, *parts: str | Array) -> None:
    """A file of text and binary lists."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("wb") as out:
        out.write(f"FoamFile {{ version 2.0; format binary; class {kind}; "
                  f"object {file.name}; }}\n".encode())
        for part in parts:
            if isinstance(part, str):
                out.write(part.encode())
            else:
                numbers = part.astype("<i4" if part.dtype.kind == "i" else "<f8")
                out.write(f"\n{len(part)}\n(".encode() + numbers.tobytes() + b")\n")


def read_list(file: Path, after: str, size: int) -> Array:
    """The first list of numbers behind a keyword."""
    data = file.read_bytes()
    start = data.index(b"form", data.index(after.encode()))
    if data[start - 6:start] != b"nonuni":
        return np.full(size, float(data[start + 4:data.index(b";", start)]))
    return np.frombuffer(data, "<f8", size, data.index(b"(", start) + 1)


def connected(fluid: Array) -> Array:
    """The voxels that join both ends. Any others would make the pressure singular."""
    padded = np.pad(fluid, 1)
    steps = [sign * stride for stride in np.array(padded.strides) // padded.itemsize
             for sign in (-1, 1)]
    for end in (1, -2):
        unseen, start = padded.copy().ravel(), np.zeros_like(padded)
        start[end] = padded[end]
        front = np.flatnonzero(start)
        while front.size:
            unseen[front] = False
            front = np.unique(np.add.outer(front, steps))
            front = front[unseen[front]]
        padded &= ~unseen.reshape(padded.shape)
    return padded[1:-1, 1:-1, 1:-1]


def write_mesh(case: Path, fluid: Array, edge: float) -> dict[str, Array]:
    """Writes constant/polyMesh, and returns the cell behind each face of each patch."""
    numbers = np.full(np.add(fluid.shape, 2), -1, np.int32)
    numbers[1:-1, 1:-1, 1:-1][fluid] = np.arange(fluid.sum())
    cells = np.argwhere(fluid)
    n_nodes = np.add(fluid.shape, 1)
    strides = np.array([n_nodes[1] * n_nodes[2], n_nodes[2], 1])

    # The owner, the neighbour and the four nodes of each face.
    groups: dict[str, list[Array]] = {name: [] for name in ("inner", *PATCHES)}
    for axis in range(3):
        u, v = strides[(axis + 1) % 3], strides[(axis + 2) % 3]
        for sign in (-1, 1):
            across = numbers[tuple((cells + 1 + sign * np.eye(3, dtype=int)[axis]).T)]
            corners = np.array([0, u, u + v, v])[::sign] + (sign > 0) * strides[axis]
            faces = np.column_stack([np.arange(len(cells)), across,
                                     np.add.outer(cells @ strides, corners)]).astype(np.int32)
            is_end = (axis == 0) & (cells[:, 0] == (0 if sign < 0 else fluid.shape[0] - 1))
            groups["inner"].append(faces[(across >= 0) & (sign > 0)])
            groups["inlet" if sign < 0 else "outlet"].append(faces[is_end])
            groups["walls"].append(faces[(across < 0) & ~is_end])
    lists = {name: np.concatenate(parts) for name, parts in groups.items()}
    lists["inner"] = lists["inner"][np.lexsort(lists["inner"][:, 1::-1].T)]
    faces = np.concatenate(list(lists.values()))
    used = np.zeros(n_nodes.prod(), bool)
    used[faces[:, 2:]] = True

    mesh = case / "constant/polyMesh"
    write(mesh / "points", "vectorField", edge * np.argwhere(used.reshape(n_nodes)).astype(float))
    write(mesh / "faces", "faceCompactList", 4 * np.arange(len(faces) + 1),
          (np.cumsum(used) - 1)[faces[:, 2:].ravel()])
    write(mesh / "owner", "labelList", faces[:, 0])
    write(mesh / "neighbour", "labelList", lists["inner"][:, 1])
    starts = np.cumsum([len(part) for part in lists.values()])
    write(mesh / "boundary", "polyBoundaryMesh", "3 (", *(
        f"{name} {{ type {'wall' if name == 'walls' else 'patch'}; nFaces {len(lists[name])}; "
        f"startFace {start}; }}\n" for name, start in zip(PATCHES, starts)), ")")
    return {name: lists[name][:, 0] for name in PATCHES}

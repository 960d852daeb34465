"""Writes triangles as STL files. A part is a name in bytes, with its triangles."""

import gzip

import numpy

# Names that mean something else in a parameter file, a terminal or a spreadsheet.
AWKWARD_NAMES = [
    b"port#2", b"a; b", b"left (1", b"2) right", b'"quoted"', b"it's", b"back\\", b"a\\#b",
    b"\\x41", b"Einla\xdf", "Öffnung – π".encode(), b"red \x1b[31m", b"tab\there", b"bell\x07\x7f",
    b"x-min", b"Z max", b"none", b"auto", b"near 1, 2, 3", b"where x < 1", b"near", b'solid "a"',
    b'=1+1,"x"', b"+z", b"-y", b"@home", b"_", "a\u2028b\u202e".encode(), "“a”".encode(),
    "\u00a0pad\u009b".encode(), b"two  blanks", b"$\\frac$"]


def normals(triangles):
    crosses = numpy.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    return crosses / numpy.linalg.norm(crosses, axis=1)[:, None]


def as_text(parts, number="%.9e", line_end=b"\n"):
    triple = " ".join([number] * 3)
    facet = (f"facet normal {triple}\n outer loop\n" + f"  vertex {triple}\n" * 3
             + " endloop\nendfacet\n")
    return b"".join(
        b"solid " + name + b"\n"
        + "".join(facet % (*normal, *triangle.flat)
                  for normal, triangle in zip(normals(triangles), triangles)).encode()
        + b"endsolid " + name + b"\n" for name, triangles in parts).replace(b"\n", line_end)


def as_binary(parts, header=b"binary"):
    triangles = numpy.concatenate([triangles for _, triangles in parts])
    facets = numpy.zeros(len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)),
                                          ("spare", "<u2")])
    facets["normal"], facets["corners"] = normals(triangles), triangles
    return header.ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()


def write(random, file, parts, is_binary, is_packed):
    """Returns the file's name, which gets .gz if it is packed."""
    content = (as_binary(parts, random.choice([b"binary", b"solid part"])) if is_binary else
               as_text(parts, random.choice(["%.9e", "%e", "%.17g"]),
                       random.choice([b"\n", b"\r\n"])))
    file = file.with_name(file.name + ".gz" * is_packed)
    file.write_bytes(gzip.compress(content) if is_packed else content)
    return file.name

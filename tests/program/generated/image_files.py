"""Writes voxels, by z, y and x, in each form that the program reads.

A writer takes a random.Random, a folder, the voxels, a voxel's edges along x, y and z, and their
unit. It returns the settings that name the file."""

import gzip
import zlib
from dataclasses import dataclass
from typing import Callable

import numpy
import tifffile
from PIL import Image

ALL_TYPES = ("u1", "i1", "u2", "i2", "u4", "i4", "f4", "f8")


def named(file):
    return {"Geometry/File": file.name}


def words(numbers):
    return " ".join(map(str, numbers))


def save_picture(file, pixels, is_colour):
    picture = Image.fromarray(pixels)
    (picture.convert("RGB") if is_colour and pixels.itemsize == 1 else picture).save(file)


def picture(ending):
    def write(random, folder, voxels, edges, unit):
        save_picture(file := folder / f"sample.{ending}", voxels, random.random() < 0.3)
        return named(file)
    return write


def slices(random, folder, voxels, edges, unit):
    ending = random.choice(["png", "tif"] + ["bmp"] * (voxels.itemsize == 1))
    digits, first = random.choice([1, 4]), random.choice([0, 1, 95])
    (folder / "slices").mkdir()
    for n, pixels in enumerate(voxels, first):
        save_picture(folder / f"slices/scan_{n:0{digits}}.{ending}", pixels, False)
    return {"Geometry/File": f"slices/*.{ending}"}


def tiff(random, folder, voxels, edges, unit):
    options = random.choice([{}, {"metadata": None}, {"compression": "zlib"}, {"bigtiff": True},
                             {"byteorder": ">"}, {"tile": (16, 16)}, {"rowsperstrip": 3}])
    tifffile.imwrite(file := folder / "sample.tif", voxels, photometric="minisblack", **options)
    return named(file)


def imagej(random, folder, voxels, edges, unit):
    metadata = {"unit": random.choice(["um", "micron"]) if unit == "um" else unit}
    if voxels.ndim == 3:
        metadata.update(axes="ZYX", spacing=edges[2])
    # ImageJ writes a large stack with one directory only.
    tifffile.imwrite(file := folder / "sample.tif", voxels, imagej=True, metadata=metadata,
                     resolution=(1 / edges[0], 1 / edges[1]), byteorder=random.choice("<>"),
                     truncate=voxels.ndim == 3 and random.random() < 0.3)
    return named(file)


def ome(random, folder, voxels, edges, unit):
    metadata = {"axes": "ZYX"[-voxels.ndim:]}
    for axis, edge in zip("XYZ", edges):
        metadata[f"PhysicalSize{axis}"] = edge
        metadata[f"PhysicalSize{axis}Unit"] = unit.replace("u", "µ")
    tifffile.imwrite(file := folder / "sample.ome.tif", voxels, photometric="minisblack",
                     metadata=metadata)
    return named(file)


def type_name(voxels, names):
    return names.split()[ALL_TYPES.index(voxels.dtype.str[1:])]


def metaimage(random, folder, voxels, edges, unit):
    order, is_packed, is_one_file = random.choice("<>"), *random.choices([False, True], k=2)
    data = voxels.astype(voxels.dtype.newbyteorder(order)).tobytes()
    data = zlib.compress(data) if is_packed else data
    header = "".join(f"{key} = {value}\n" for key, value in {
        "ObjectType": "Image", "NDims": voxels.ndim, "BinaryData": True,
        random.choice(["BinaryDataByteOrderMSB", "ElementByteOrderMSB"]):
            random.choice([bool, int])(order == ">"),
        "CompressedData": is_packed, "ElementSpacing": words(edges),
        "DimSize": words(voxels.shape[::-1]),
        "ElementType": "MET_" + type_name(voxels, "UCHAR CHAR USHORT SHORT UINT INT FLOAT DOUBLE"),
        "ElementDataFile": "LOCAL" if is_one_file else "sample.dat"}.items()).encode()
    return with_header(folder, "mha" if is_one_file else "mhd", header, data, is_one_file)


def nrrd(random, folder, voxels, edges, unit):
    order, is_packed, is_one_file = random.choice("<>"), *random.choices([False, True], k=2)
    data = voxels.astype(voxels.dtype.newbyteorder(order)).tobytes()
    fields = {"type": type_name(voxels, "uint8 int8 ushort short uint32 int float double"),
              "dimension": voxels.ndim, "sizes": words(voxels.shape[::-1]),
              "endian": "big" if order == ">" else "little",
              "encoding": "gzip" if is_packed else "raw"}
    units = words([f'"{unit}"'] * voxels.ndim)
    if random.random() < 0.5:
        fields.update(spacings=words(edges), units=units)
    else:
        fields.update({"space dimension": voxels.ndim, "space units": units,
                       "space directions": words(f"({','.join(map(str, row))})"
                                                 for row in numpy.diag(edges))})
    if not is_one_file:
        fields["data file"] = "sample.dat"
    header = "NRRD0004\n" + "".join(f"{key}: {value}\n" for key, value in fields.items()) + "\n"
    return with_header(folder, "nrrd" if is_one_file else "nhdr", header.encode(),
                       gzip.compress(data) if is_packed else data, is_one_file)


def with_header(folder, ending, header, data, is_one_file):
    (file := folder / f"sample.{ending}").write_bytes(header + data * is_one_file)
    if not is_one_file:
        (folder / "sample.dat").write_bytes(data)
    return named(file)


def raw(ending):
    def write(random, folder, voxels, edges, unit):
        data = voxels.astype(voxels.dtype.newbyteorder("<")).tobytes()
        file = folder / f"sample.{ending}"
        file.write_bytes(gzip.compress(data) if ending.endswith("gz") else data)
        return {**named(file), "Geometry/Image size": ", ".join(map(str, voxels.shape[::-1]))}
    return write


def npy(random, folder, voxels, edges, unit):
    numpy.save(file := folder / "sample.npy", voxels.astype(
        voxels.dtype.newbyteorder(random.choice("<<>")), order=random.choice("CCF")))
    return named(file)


@dataclass(frozen=True)
class Form:
    write: Callable
    types: tuple = ALL_TYPES
    dimensions: tuple = (2, 3)
    has_edges: bool = False
    has_unit: bool = False


FORMS = {
    "png": Form(picture("png"), ("u1", "u2"), (2,)),
    "bmp": Form(picture("bmp"), ("u1",), (2,)),
    "slices": Form(slices, ("u1", "u2"), (3,)),
    "tiff": Form(tiff),
    "imagej": Form(imagej, ("u1", "u2", "f4"), has_edges=True, has_unit=True),
    "ome": Form(ome, has_edges=True, has_unit=True),
    "metaimage": Form(metaimage, has_edges=True),
    "nrrd": Form(nrrd, has_edges=True, has_unit=True),
    "raw": Form(raw("raw"), ("u1", "u2")),
    "raw.gz": Form(raw("raw.gz"), ("u1", "u2")),
    "npy": Form(npy, ALL_TYPES + ("i8",))}

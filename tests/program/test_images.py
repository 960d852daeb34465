"""Images as other tools write them. Each form of a sample must give the same result."""

import gzip
import json
import re

import numpy as np
import tifffile
from PIL import Image

from program import ProgramTest

FLOW = ("Study/Kind=flow", "Flow/Model=darcy", "Flow/Degree=1")


def ducts():
    """Two ducts along x, indexed as [z, y, x]. They fill 5/12 of the box."""
    voxels = np.full((12, 16, 20), 255, np.uint8)
    voxels[:, 2:6] = 0
    voxels[4:8, 8:] = 0
    return voxels


def grains(shape):
    """Smooth grey values from -1 to 1 without a symmetry."""
    z, y, x = np.indices(shape) + 4
    return (np.sin(0.31 * x + 0.17 * y + 0.4 * z) + np.sin(0.43 * y - 0.13 * x + 1)
            + np.sin(0.37 * z - 0.29 * x + 0.11 * y + 2)) / 3


ROCK = np.where(grains((6, 10, 14)) < 0, 0, 255).astype(np.uint8)


class Images(ProgramTest):
    def run_image(self, name, *settings, fluid="0", **options):
        """Returns what was printed, and sets `summary`."""
        file = self.scratch / "image.prm"
        file.write_text(f"set Geometry/File = {name}\nset Geometry/Fluid = {fluid}\n"
                        "set Geometry/Voxel walls = steps\nset Mesh/Cells = 2\n"
                        "set Study/Kind = geometry\nset Output/Snapshots = 0\n")
        options.setdefault("flags", ("--threads", "1"))
        printed = self.cutwind(*settings, file=file, **options)
        if options.get("status", 0) == 0:
            self.summary = json.loads((self.output / "summary.json").read_text())
        return " ".join(printed.split())

    def expect(self, name, is_fluid, *settings, warning=None, **options):
        """A corner of the box tells whether each voxel is in its place."""
        size = is_fluid.shape[::-1]
        corner = [n // 2 + 1 for n in size]
        with self.subTest(name):
            printed = self.run_image(name, "Geometry/Scale=1, 1, 1", "Mesh/Upper corner="
                                     + ", ".join(map(str, corner)), *settings, **options)
            self.assertIn(f"{' x '.join(map(str, size))} voxels, {100 * is_fluid.mean():.4g}%",
                          printed)
            self.assertAlmostEqual(self.summary["porosity"],
                                   is_fluid[:corner[2], :corner[1], :corner[0]].mean())
            self.assert_warning(warning)

    def assert_warning(self, text):
        if text is None:
            self.assertEqual(self.summary["warnings"], [])
        else:
            self.assertIn(text, " ".join(self.summary["warnings"]))

    def refused(self, name, cause, *settings, **options):
        self.assertIn(cause, self.run_image(name, *settings, status=2, **options))

    def tiff(self, name, voxels, **options):
        tifffile.imwrite(self.scratch / name, voxels, **options)
        return name

    def numpy(self, name, voxels):
        np.save(self.scratch / name, voxels)
        return name

    def write(self, name, data):
        (self.scratch / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        return name

    def test_tiff_stacks(self):
        for name, options in {
            "one_page.tif": dict(truncate=True),
            "imagej_one_page.tif": dict(imagej=True, truncate=True, byteorder=">"),
            "depth.tif": dict(volumetric=True),
            "tiles.tif": dict(volumetric=True, tile=(4, 16, 16), compression="zlib"),
            "imagej.tif": dict(imagej=True),
            "plain.ome.tif": {},
        }.items():
            self.expect(self.tiff(name, ROCK.astype(np.uint16) + 1, **options), ROCK == 0,
                        fluid="1")
        with (self.scratch / "one_page.tif").open("r+b") as file:
            file.truncate(1000)
        self.refused("one_page.tif", "cut off")

    def test_channels_and_times_are_not_slices(self):
        for name, axis, axes, options in (("a.ome.tif", 1, "ZCYX", {}),
                                          ("b.ome.tif", 0, "CZYX", {}),
                                          ("c.tif", 0, "TZYX", dict(imagej=True)),
                                          ("d.tif", 1, "ZCYX", {})):
            self.tiff(name, np.stack([ROCK, ~ROCK], axis), metadata={"axes": axes}, **options)
            self.expect(name, ROCK == 0, warning="only the first is read")
        for z, picture in enumerate(ROCK):
            self.tiff(f"s{z}.tif", np.stack([picture, ~picture]), imagej=True)
        self.expect("s*.tif", ROCK == 0, warning="2 channels")
        self.refused(self.tiff("e.tif", np.stack([ROCK, ~ROCK])), "which holds the slices")

    def test_an_animated_png_is_refused(self):
        first, *rest = map(Image.fromarray, ROCK)
        first.save(self.scratch / "a.png", save_all=True, append_images=rest)
        self.refused("a.png", "animated PNG")

    def test_number_types(self):
        for kind, pore, grain in (("<f2", 0.5, -1.5), (">f4", 0.1, 0.7), ("<f8", -1e-3, 0),
                                  ("i1", -1, 1), (">i2", -1000, 24), ("<u4", 65536, 0),
                                  ("<i8", -2**40, 0), ("?", 1, 0)):
            voxels = np.where(ROCK == 0, pore, grain).astype(kind)
            is_tiff = kind in (">f4", ">i2", "<u4")
            name = self.tiff("a.tif", voxels) if is_tiff else self.numpy("a.npy", voxels)
            self.expect(name, ROCK == 0, fluid=pore)
        self.refused(self.numpy("a.npy", ROCK.astype(complex)), "is not supported")
        holes = ROCK.astype(float)
        holes[1, 2, 3] = np.nan
        self.refused(self.numpy("a.npy", holes), "voxel (3, 2, 1) is not a number")

    def test_packed_and_transposed_arrays(self):
        self.expect(self.numpy("a.npy", np.asfortranarray(ROCK, np.int16)), ROCK == 0)
        self.expect(self.write("a.npy.gz", (self.scratch / "a.npy").read_bytes()), ROCK == 0)
        size = "Geometry/Image size=14, 10, 6"
        self.expect(self.write("a.raw.gz", ROCK.astype("<u2").tobytes()), ROCK == 0, size)
        self.refused(self.write("a.raw.gz", bytes(10**7)), "over 1680 bytes", size)

    def test_headers(self):
        self.write("a.raw.gz", (ROCK + np.float32(1)).astype(">f4").tobytes())
        header = ("NDims = 3\r\nDimSize = 14 10 6\r\nElementType = MET_FLOAT\r\n"
                  "ElementByteOrderMSB = 1\r\nElementDataFile = a.raw.gz\r\n")
        for encoding in ("utf-16", "utf-16-be"):
            self.expect(self.write("a.mhd", header.encode(encoding)), ROCK == 0, fluid="1")

    def test_lists_of_values(self):
        labels = (10 * grains((6, 10, 14))).astype(np.int32)
        self.expect(self.numpy("a.npy", labels), np.isin(labels, (-4, -3, -2, 0, 5)),
                    fluid="-4 to -2, 0, 5")
        self.run_image("a.npy", fluid="0, 77")
        self.assert_warning('"77" selects no voxel')

        # These have too many values for an exact histogram.
        grey = grains((40, 50, 60))
        printed = self.run_image(self.numpy("b.npy", grey), "Mesh/Cells=4",
                                 "Mesh/Upper corner=8", fluid="-1 to -0.123")
        self.assertIn(f"{100 * (grey <= -0.123).mean():.4g}% are fluid", printed)
        self.assertAlmostEqual(self.summary["porosity"], (grey[:8, :8, :8] <= -0.123).mean())

    def test_real_values_place_a_wall_within_a_voxel(self):
        ramp = np.tile((np.arange(24) + 0.5) / 24, (4, 1))
        self.run_image(self.numpy("a.npy", ramp), "Geometry/Voxel walls=smooth",
                       fluid="0 to 0.53")
        self.assertAlmostEqual(self.summary["porosity"], 0.53, delta=0.002)

    def test_voxel_sizes(self):
        self.tiff("a.tif", ducts(), imagej=True, resolution=(2, 2),
                  metadata={"axes": "ZYX", "spacing": 1.5, "unit": "micron"})
        self.tiff("a.ome.tif", ducts(), metadata={
            "axes": "ZYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5,
            "PhysicalSizeZ": 1500, "PhysicalSizeZUnit": "nm"})
        self.write("a.nrrd", b'NRRD0004\ntype: uchar\ndimension: 3\nsizes: 20 16 12\n'
                   b'spacings: .5 .5 1.5\nunits: "um" "um" "um"\nencoding: raw\n\n'
                   + ducts().tobytes())
        for name in ("a.tif", "a.ome.tif", "a.nrrd"):
            self.assertIn("A voxel measures 0.5 x 0.5 x 1.5 um.", self.run_image(name))
            self.assertAlmostEqual(self.summary["domain_volume"], 1600 * 0.375)
            self.assert_warning(None)
        self.assertIn("unit that is not known", self.run_image("a.nrrd", "Geometry/Scale=2"))
        self.assert_warning("2, 2, 6")
        self.run_image("a.tif", "Geometry/Unit=mm")
        self.assert_warning("converts nothing")

    def test_the_unit_labels_the_permeability(self):
        slit = np.zeros((6, 12), np.uint8)
        slit[[0, -1]] = 1
        printed = self.run_image(self.numpy("a.npy", slit), "Study/Kind=flow",
                                 "Flow/Model=stokes", "Geometry/Unit=um")
        millidarcy = float(re.search(r"(\S+) mD", printed)[1])
        self.assertAlmostEqual(millidarcy, 4 / 6 * 4**2 / 12 / 9.869233e-4, delta=0.5)

    def test_a_checkpoint_keeps_its_voxel_size(self):
        self.tiff("a.tif", ducts()[0], imagej=True, resolution=(2, 2), metadata={"unit": "um"})
        settings = ("Study/Kind=run", "Problem/Velocity=1; 0", "Problem/Inflow=1",
                    "Output/Checkpoint interval=1")
        self.run_image("a.tif", *settings, "Geometry/Scale=1", "Time stepping/End time=1")
        self.run_image("a.tif", *settings, "Time stepping/End time=2",
                       flags=("--threads", "1", "--resume"))
        self.assertAlmostEqual(self.summary["domain_volume"], 80)

    def test_slices_must_be_a_whole_series(self):
        for z, picture in enumerate(ROCK):
            Image.fromarray(picture).save(self.scratch / f"rec{z + 7}.png")
        self.expect("*.png", ROCK == 0)
        for old, new, cause in (("rec9.png", "rec9.txt", '1 missing between "rec8.png" and'),
                                ("rec12.png", "rec_preview.png", "rec_preview.png"),
                                ("rec12.png", "rec12.PNG", "rec12.PNG"),
                                ("rec12.png", "rec011.png", "the same number")):
            (self.scratch / old).rename(self.scratch / new)
            self.refused("*.png", cause)
            (self.scratch / new).rename(self.scratch / old)

    def test_a_wrong_raw_size_is_noticed(self):
        for voxels in (ducts(), (grains((12, 16, 20)) > 0).astype(np.uint8)):
            self.write("a.raw", voxels.tobytes())
            self.expect("a.raw", voxels == 0, "Geometry/Image size=20, 16, 12")
            self.run_image("a.raw", "Geometry/Image size=12, 16, 20")
            self.assert_warning("far better as 20 x 16 x 12")
        self.run_image("a.raw", "Geometry/Image size=20, 16, 6")
        self.assert_warning("pairs of voxels of 8 bits")

    def test_a_threshold_within_a_peak_is_noticed(self):
        noise = np.random.default_rng(1).normal(0, 10, ducts().shape)
        for voxels, bad in ((ducts() + noise, "0"), (60 + ducts() / 2 + noise, "0 to 55")):
            self.numpy("a.npy", voxels.clip(0, 255).astype(np.uint8))
            self.run_image("a.npy", fluid=bad)
            self.assert_warning("cuts through a peak")
            self.expect("a.npy", ducts() == 0, fluid="0 to 120")

    def test_what_is_outside_a_core_does_not_count(self):
        _, y, x = np.indices((4, 16, 16)) - 7.5
        self.numpy("a.npy", np.where(np.hypot(x, y) > 8, 2, x > 0))
        for box in ("16, 16, 4", "16, 5.5, 4"):
            self.run_image("a.npy", *FLOW, "Flow/Direction=z", "Geometry/Outside=2",
                           f"Mesh/Upper corner={box}")
            self.assertAlmostEqual(self.summary["porosity"], 0.5)
            self.assertAlmostEqual(self.summary["flow"]["permeability"], 0.5, places=5)
        self.refused("a.npy", "that Geometry/Outside leaves", "Geometry/Outside=0, 2")
        self.refused("a.npy", "needs a value of its own", "Geometry/Outside=0")

    def test_hints_for_arrays(self):
        self.refused(self.numpy("a.npy", ROCK > 0), "The image has", fluid="True")
        self.run_image(self.numpy("a.npy", ducts()[:, :, :3]))
        self.assert_warning("channels")

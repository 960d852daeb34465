"""The files in parameters/shapes are those that scripts/make-shapes makes."""

import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy
from PIL import Image, ImageSequence

ROOT = Path(__file__).resolve().parents[2]


def content(file: Path) -> numpy.ndarray:
    """The vertices of a binary STL file, or the values of an image over 255."""
    if file.suffix == ".stl":
        return numpy.fromfile(file, "3<f4, (9,)<f4, <u2", offset=84)["f1"]
    with Image.open(file) as image:
        return numpy.array([numpy.array(page) for page in ImageSequence.Iterator(image)]) / 255


class Shapes(unittest.TestCase):
    def test_the_script_makes_them(self) -> None:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        subprocess.run([ROOT / "scripts/python", ROOT / "scripts/lib/make_shapes.py", folder],
                       check=True, stdout=subprocess.DEVNULL)
        shipped = sorted((ROOT / "parameters/shapes").iterdir())
        self.assertCountEqual([file.name for file in folder.iterdir()],
                              [file.name for file in shipped])
        for file in shipped:
            # Another processor may round a grey value the other way.
            numpy.testing.assert_allclose(content(folder / file.name), content(file), atol=0.004)

"""The includes respect the public API and the order of the layers."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LAYERS = ["base", "expression", "formats", "input", "linalg", "quadrature", "mesh", "shapes",
          "space", "flow", "operator", "transport", "time", "laws", "output", "simulation",
          "study"]
PUBLIC = re.findall(r"^cutwind/\S+", (ROOT / "cmake/public-headers.txt").read_text(), re.M)
GENERATED = {"cutwind/base/version.h": ROOT / "cmake/version.h.in"}


def includes(file: Path) -> list[str]:
    return re.findall(r'^#\s*include\s*[<"](cutwind/[^>"]+)', file.read_text(), re.M)


class Headers(unittest.TestCase):
    def test_public_headers_and_the_tutorial_include_no_private_header(self) -> None:
        self.assertIn("cutwind/study/simulation.h", PUBLIC)
        files = [GENERATED.get(header, ROOT / "include" / header) for header in PUBLIC]
        for file in [*files, *(ROOT / "tutorial").glob("*.cc")]:
            with self.subTest(file=file.name):
                self.assertEqual(set(includes(file)) - set(PUBLIC), set())

    def test_a_layer_includes_only_those_before_it(self) -> None:
        for number, layer in enumerate(LAYERS):
            files = [*(ROOT / "include/cutwind" / layer).rglob("*.h"),
                     *(ROOT / "source" / layer).rglob("*.cc")]
            self.assertTrue(files, layer)
            for file in files:
                with self.subTest(file=str(file.relative_to(ROOT))):
                    used = {header.split("/")[1] for header in includes(file)}
                    self.assertEqual(used - set(LAYERS[:number + 1]), set())

    def test_only_the_expression_layer_sees_muparser(self) -> None:
        files = [*(ROOT / "include").rglob("*.h"), *(ROOT / "source").rglob("*.cc")]
        users = {file.parent for file in files if "<muParser" in file.read_text()}
        self.assertEqual(users, {ROOT / "source/expression"})

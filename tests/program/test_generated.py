"""Generated problems on files have their known answers. See generated/__main__.py for more."""

from generated.problems import generate
from generated.trial import Outcome, judge
from program import ProgramTest


class Generated(ProgramTest):
    def expect_right(self, kind, seeds, shapes):
        for seed in seeds:
            folder = self.scratch / str(seed)
            folder.mkdir()
            problem = generate(seed, kind, folder, shapes[seed % len(shapes)])
            with self.subTest(seed=seed, problem=problem.description):
                self.assertEqual(judge(problem, folder), (Outcome.RIGHT, ""))

    def test_images(self):
        # The other shapes have slanted walls or sharp edges. On those, the default mesh and
        # walls can miss the permeability by over 5%.
        self.expect_right("image", range(36), ["slits", "slits", "ducts", "slits", "ladder"])

    def test_surfaces(self):
        self.expect_right("surface", range(4), ["slit", "pipe"])

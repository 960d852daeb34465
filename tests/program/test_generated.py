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
        self.expect_right("image", range(36), ["slits", "slits", "ducts", "slits", "ladder"])

    def test_images_with_slanted_walls(self):
        # Slots are left out. The walls round their sharp edges, which can add over 5% of flow.
        self.expect_right("image", range(3, 9), ["core", "tilted"])

    def test_surfaces(self):
        self.expect_right("surface", range(4), ["slit", "pipe"])

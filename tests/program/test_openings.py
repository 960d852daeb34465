"""The geometry study proposes the right openings, in text that can be pasted whatever the names."""

import json
import re

import numpy
from generated import stl_files
from generated.solids import circle, swept, union_of_boxes
from PIL import Image
from program import ProgramTest, table

ROUND = circle(16)


def disc(x, radius, is_first):
    return swept(ROUND, [(x, 0), (x, radius)][::1 if is_first else -1])


def rod(start, end, radius):
    return swept(ROUND, [(start, 0), (start, radius), (end, radius), (end, 0)])


class Openings(ProgramTest):
    def survey(self, parts, *settings):
        """Returns what was printed, which ends with the block."""
        (self.scratch / "shape.stl").write_bytes(stl_files.as_text(parts))
        self.file = self.scratch / "own.prm"
        self.file.write_text("set Geometry/File = shape.stl\nset Mesh/Cells = 12\n")
        printed = self.cutwind("Study/Kind=geometry", *settings, file=self.file)
        self.assertTrue(printed.replace("\n", "").isprintable(), ascii(printed))
        self.assertNotIn("\ufffd", printed)
        self.block = re.search(r"^subsection Boundaries\n.*\n.*\nend\n", printed, re.M)[0]
        return printed

    def proposal(self, parts, *settings):
        """The inlets, the outlets, and the reason."""
        printed = self.survey(parts, *settings)
        return (*re.findall("= (.*)", self.block), re.search(r"should go\.\n(.*)", printed)[1])

    def areas_of_openings(self, *settings, file=None, output=None):
        self.cutwind("Flow/Model=darcy", "Flow/Degree=1", "Study/Kind=flow", *settings,
                     file=file or self.file, output=output)
        summary = json.loads(((output or self.output) / "summary.json").read_text("utf-8"))
        return [round(opening["area"], 6) for opening in summary["flow"]["openings"]]

    def paste(self, text):
        self.file.write_text(self.file.read_text("utf-8") + text, "utf-8")

    def box(self, *names):
        """A box of 3 x 2 x 1. The names are those of x-min, x-max, y-min and so on."""
        sides = numpy.split(union_of_boxes([((0, 0, 0), (3, 2, 1))]), 6)
        return list(zip([*names, *[b""] * 6], sides))

    def test_any_name_can_be_pasted_and_resolved(self):
        names = stl_files.AWKWARD_NAMES
        for first in range(0, len(names), 5):
            with self.subTest(names=names[first:first + 5]):
                group = (names + names)[first:first + 5]
                printed = self.survey(self.box(b"", *group))
                rows = [row for row in table(self.output / "openings.csv")
                        if row["kind"] == "solid"]
                texts = [row["part"] for row in rows]
                for text in texts:
                    self.assertIn(f"  {text}  ", printed)
                    self.assertNotIn(text[0], "=+-@")

                lists = f"Inlets = {texts[0]}", f"Outlets = {'; '.join(texts[1:])}"
                areas = [2, 3, 3, 6, 6]
                overrides = [f"Boundaries/{text}" for text in lists]
                self.assertEqual(self.areas_of_openings(*overrides), areas)
                self.paste("".join(f"set Boundaries/{text}\n" for text in lists))
                self.assertEqual(self.areas_of_openings(), areas)
                self.assertEqual(self.areas_of_openings(file=self.output / "resolved.prm",
                                                        output=self.scratch / "again"), areas)

    def test_the_block_keeps_all_outlets_and_resumes(self):
        self.survey(self.box(b"inlet; \xe4", b"outlet#2", b"outlet (\x1b[31m"))
        self.paste(self.block)
        self.assertEqual(self.areas_of_openings(), [2, 2, 3])
        run = ["Flow/Model=darcy", "Problem/Inflow=1", "Output/Snapshots=0"]
        self.cutwind(*run, "Time stepping/End time=0.1", "Output/Checkpoint interval=1",
                     file=self.file)
        self.cutwind(*run, "Time stepping/End time=0.1", file=self.file, flags=["--resume"])
        printed = self.cutwind(*run, "Time stepping/End time=0.1", 'Boundaries/Outlets=outlet#2',
                               file=self.file, flags=["--resume"], status=2)
        self.assertIn("Boundaries/Outlets", printed)
        printed += self.cutwind(*run, "Study/Kind=flow", r'Boundaries/Inlets=solid "\x1B"',
                                file=self.file, status=2)
        self.assertIn(r'solid "inlet; \xE4"', printed)
        self.assertNotIn("\x1b", printed)

    def test_bare_names_keep_their_meaning(self):
        self.survey(self.box(b"solid one", b"f(a;b)", b"-y", b"out#2", b"it's"))
        self.paste('set Boundaries/Inlets = solid one\n'
                   'set Boundaries/Outlets = "f(a;b); -y; out\\#2; it\'s; z-max"\n')
        self.assertEqual(self.areas_of_openings(), [2, 2, 3, 3, 6, 6])

    def test_a_comment_within_a_name_gets_a_warning(self):
        self.survey(self.box(b"inlet", b"outlet", b"outlet#2"))
        self.paste("set Boundaries/Inlets = inlet # a comment\nset Boundaries/Outlets = outlet#2\n")
        printed = self.cutwind("Study/Kind=geometry", file=self.file)
        self.assertEqual(re.findall(r'Warning: .*own.prm:(\d): "(.*)" is a comment', printed),
                         [("4", "#2")])

    def test_a_faulty_quoted_name_is_refused(self):
        self.survey(self.box(b"a"))
        for text in ('solid "a', 'solid ""', r'solid "a\"', r'solid "\xG1"', 'solid "a" "b"'):
            self.assertIn("Boundaries/Inlets: cannot read the name",
                          self.cutwind("Study/Kind=geometry", f"Boundaries/Inlets={text}",
                                       file=self.file, status=2))

    def test_nozzles_are_preferred_to_the_ends_of_a_tank(self):
        tank = swept(ROUND, [(0, 0.5), (2, 0.5), (2, 3), (6, 3), (6, 0.5), (8, 0.5)])
        ends = "near 0, 0, 0", "near 8, 0, 0"
        self.assertEqual(self.proposal([(b"inlet_tank", tank)])[:2], ends)
        *found, reason = self.proposal([(b"", tank), (b"", disc(0, 0.5, True)),
                                        (b"", disc(8, 0.5, False))])
        self.assertEqual(tuple(found), ends)
        self.assertIn("It is a guess", reason)

    def test_a_step_is_no_opening_and_one_hole_is(self):
        stepped = swept(ROUND, [(0, 0), (0, 1.5), (3, 1.5), (3, 1), (6, 1)])
        self.assertEqual(self.proposal([(b"", stepped)])[:2], ("near 0, 0, 0", "near 6, 0, 0"))

    def test_a_missing_facet_is_no_opening(self):
        pipe = swept(ROUND, [(0, 0), (0, 1), (2, 1), (2.01, 1), (6, 1), (6, 0)])
        *found, reason = self.proposal([(b"", numpy.delete(pipe, [50, 58], axis=0))])
        self.assertEqual(found, ["near 0, 0, 0", "near 6, 0, 0"])
        self.assertIn("That 2 holes are walls is a guess", reason)

    def test_walls_with_the_names_of_openings(self):
        self.assertEqual(self.proposal(self.box(b"Outlet", b"inlet", b"inlet_pipe_wall"))[:2],
                         ("inlet", "Outlet"))
        pipe = [(b"inlet", disc(0, 1, True)), (b"inlet_pipe", swept(ROUND, [(0, 1), (6, 1)])),
                (b"end", disc(6, 1, False))]
        self.assertEqual(self.proposal(pipe)[:2], ("inlet", "end"))

    def test_closed_nozzles_are_open_at_their_ends(self):
        parts = [(b"tank", union_of_boxes([((0, -1, -1), (3, 3, 1))])),
                 (b"inlet", rod(-1, 0.1, 0.4)), (b"outlet", rod(3, 4, 0.4))]
        self.assertEqual(self.proposal(parts)[:2], ("near -1, 0, 0", "near 4, 0, 0"))
        printed = self.cutwind("Study/Kind=flow", "Flow/Model=darcy", "Boundaries/Inlets=inlet",
                               "Boundaries/Outlets=near 4, 0, 0", file=self.file)
        self.assertEqual(re.findall('Warning: .*"(.*)" runs round the fluid', printed), ["inlet"])

    def test_opposite_caps_in_one_solid_get_no_warning(self):
        self.survey(self.box(b"outlet", b"outlet", b"inlet"))
        self.paste(self.block)
        self.assertNotIn("runs round",
                         self.cutwind("Study/Kind=flow", "Flow/Model=darcy", file=self.file))

    def test_the_faces_of_obstacles_are_no_openings(self):
        duct = union_of_boxes([((0, 0, 0), (4, 1, 1))])
        for bodies in ([duct, union_of_boxes([((2, 0, 0), (2.02, 0.7, 1))])],
                       [duct, union_of_boxes([((1, 0.3, 0.3), (3, 0.7, 0.7))])],
                       [union_of_boxes([((0, 0, 0), (2, 1, 1)), ((2, 0.7, 0), (2.1, 1, 1)),
                                        ((2.1, 0, 0), (4, 1, 1))])]):
            self.assertEqual(self.proposal([(b"", body) for body in bodies])[:2],
                             ("near 0, 0.5, 0.5", "near 4, 0.5, 0.5"))

    def test_specks_of_holes_beside_caps_are_no_openings(self):
        # Each of the two holes has 4e-4 of the area.
        pipe = swept(ROUND, [(0, 0), (0, 1), (2, 1), (2.25, 1), (20, 1), (20, 0)])
        self.assertEqual(self.proposal([(b"", numpy.delete(pipe, [50, 58], axis=0))])[:2],
                         ("near 0, 0, 0", "near 20, 0, 0"))

    def test_close_caps_have_texts_of_their_own(self):
        self.survey([(b"", rod(0, 3, 1)), (b"", rod(3.001, 6, 1))])
        self.assertCountEqual([row["part"] for row in table(self.output / "openings.csv")
                               if row["kind"] != "side"],
                              [f"near {x}, 0, 0" for x in (0, 3, 3.001, 6)])

    def test_a_duct_is_crossed_between_its_ends(self):
        self.assertEqual(self.proposal(self.box())[:2], ("near 0, 1, 0.5", "near 3, 1, 0.5"))

    def test_caps_with_names_are_preferred_to_smaller_ones(self):
        self.assertEqual(self.proposal(self.box(b"", b"", b"left", b"right"))[:2],
                         ("left", "right"))

    def test_a_body_in_a_stream_has_no_openings(self):
        self.assertEqual(self.proposal(self.box(), "Geometry/Fluid=outside", "Mesh/Lower corner=-1",
                                       "Mesh/Upper corner=4")[:2], ("x-min", "x-max"))

    def test_the_centre_of_a_side_is_in_the_fluid(self):
        # The fluid's centroid on x-min lies in the wall between two slits.
        pixels = numpy.ones((32, 16), numpy.uint8)
        pixels[2:8] = pixels[24:30] = pixels[2:30, 10:] = 0
        Image.fromarray(pixels).save(self.scratch / "fork.png")
        file = self.scratch / "own.prm"
        file.write_text("set Geometry/File = fork.png\nset Geometry/Fluid = 0\n")
        self.cutwind("Study/Kind=geometry", file=file)
        self.assertEqual(pixels[int(32 - float(table(self.output / "openings.csv")[0]["y"])), 0], 0)

        # The point is the centre of a face, so longer cells keep it farther from the wall.
        for ranks in (1, 2):
            self.cutwind("Study/Kind=geometry", "Mesh/Cell size=2", file=file, ranks=ranks)
            left, right = table(self.output / "openings.csv")
            self.assertEqual(float(left["x"]), 0)
            self.assertLess(abs(abs(float(left["y"]) - 16) - 11), 2.5)
            self.assertAlmostEqual(float(right["y"]), 16, delta=1e-9)

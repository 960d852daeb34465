"""STL files as CAD tools write them give the volumes and the flows that were meant."""

import gzip
import json
import math

import numpy as np

from program import ProgramTest, numbers, table

# Any rotation that is square to no axis.
TURN = np.linalg.qr(np.array([[2., -1, 0.5], [1, 2, -0.7], [0.3, 0.9, 2]]))[0]
TURN *= np.linalg.det(TURN)


def ring(x, radius=1., n=32, phase=0.):
    angles = 2 * np.pi * (np.arange(n) + phase) / n
    return np.stack([np.full(n, x), radius * np.cos(angles), radius * np.sin(angles)], axis=1)


def area(radius=1., n=32):
    return n * radius**2 * math.sin(2 * math.pi / n) / 2


# The resistance to Darcy flow of a pipe of length 2 that narrows twice to a hole of radius
# r = 1 / 2. By Roess's series, each adds 0.334 / (4 r).
NARROWED_PIPE = 2 / area() + 2 * 0.334 / 2


def polygon(corners):
    return np.array([[corners[0], b, c] for b, c in zip(corners[1:], corners[2:])], dtype=float)


def skin(*rings):
    return np.concatenate([polygon([a[i - 1], a[i], b[i], b[i - 1]])
                           for a, b in zip(rings, rings[1:]) for i in range(len(a))])


def turned(triangles):
    return triangles[:, ::-1]


def closed(*rings):
    return np.concatenate([skin(*rings), turned(polygon(rings[0])), polygon(rings[-1])])


def cuboid(lower, upper):
    (x, y, z), (u, v, w) = lower, upper
    return closed(*([(s, y, z), (s, v, z), (s, v, w), (s, y, w)] for s in (x, u)))


def text_of(triangles, name=""):
    facets = ("facet normal 0 0 0\nouter loop\n"
              + "".join(f"vertex {x:.9g} {y:.9g} {z:.9g}\n" for x, y, z in triangle)
              + "endloop\nendfacet\n" for triangle in triangles)
    return f"solid {name}\n{''.join(facets)}endsolid\n"


class SurfaceTest(ProgramTest):
    def write(self, *bodies, **solids):
        (self.scratch / "a.stl").write_text("".join(
            [*map(text_of, bodies), *(text_of(body, name) for name, body in solids.items())]))

    def run_on(self, *settings, files="a.stl", study="geometry", cells=6, **options):
        file = self.scratch / "a.prm"
        file.write_text(f"set Geometry/File = {files}\nset Study/Kind = {study}\n"
                        f"set Mesh/Cells = {cells}\n")
        return self.cutwind(*settings, file=file, flags=["--threads", "1"], **options)

    def warnings(self):
        return json.loads((self.output / "summary.json").read_text())["warnings"]

    def assert_volume(self, volume, *settings, delta=0.01, warning=None, **options):
        self.run_on("Geometry/Subdivisions=6", *settings, **options)
        self.assertAlmostEqual(numbers(self.output)["domain_volume"] / volume, 1, delta=delta)
        self.assertEqual([warning in text for text in self.warnings()] if warning
                         else self.warnings(), [True] if warning else [])

    def areas(self, kind):
        return [float(row["area"]) for row in table(self.output / "openings.csv")
                if row["kind"] == kind]

    def rate(self, inlet, outlet, *settings, model="darcy", **options):
        self.run_on(f"Flow/Model={model}", f"Boundaries/Inlets={inlet}",
                    f"Boundaries/Outlets={outlet}", "Output/Snapshots=0", *settings,
                    study="flow", **options)
        return numbers(self.output)["flow.rate"]


class Bodies(SurfaceTest):
    def test_segments_that_share_faces_are_one_pipe(self):
        first, middle, last = (ring(x) for x in (1, 1.2, 3))
        for other_triangles in (0, 5):
            self.write(closed(ring(0), first), closed(middle, last),
                       turned(closed(*(np.roll(r, other_triangles, 0) for r in (first, middle)))))
            self.assert_volume(3 * area())
            np.testing.assert_allclose(self.areas("flat cap"), [area(), area()])

    def test_cubes_that_share_faces_or_edges(self):
        places = np.array(list(np.ndindex(3, 3, 3)))
        for kept in (places, places[np.any(places != 1, axis=1)]):
            self.write(*(cuboid(place, place + 1) for place in kept))
            self.assert_volume(len(kept), delta=0.003)
        self.write(*(cuboid(place, place + 1) for place in places if sum(place) % 2 == 0))
        self.assert_volume(14, delta=0.02)

    def test_an_insert_through_the_wall_is_taken_out_or_warned_of(self):
        duct, blade = cuboid((0, 0, 0), (3, 2, 2)), cuboid((0.5, -0.02, 0.8), (2.5, 2.02, 1.2))
        self.write(duct, turned(blade))
        self.assert_volume(12 - 1.6, warning="as an insert")
        self.write(duct, blade)
        self.assert_volume(12, warning="vanishes")
        self.write(duct, turned(cuboid((2.5, 0.5, 0.5), (5, 1.5, 1.5))))
        self.assert_volume(14, cells=10, warning="changes the volume")


class Baffles(SurfaceTest):
    def test_a_plate_along_a_slit_quarters_the_rate(self):
        rings = [[(x, 0, 0), (x, 1, 0), (x, 1, 0.5), (x, 1, 1), (x, 0, 1), (x, 0, 0.5)]
                 for x in (0, 1)]
        self.write(skin(*rings), polygon([rings[0][2], rings[0][5], rings[1][5], rings[1][2]]))
        rate = self.rate("x-min", "x-max", "Mesh/Periodic=y", model="stokes", cells=5)
        self.assertAlmostEqual(rate * 48, 1, delta=0.05)

    def test_an_oblique_plate_does_not_leak(self):
        # It seals off the far end, wherever its rim ends within the wall.
        plate = polygon([(1, -2, -2), (1.6, 2, -2), (2, 2, 2), (1.4, -2, 2)])
        self.write(closed(ring(0), ring(3)) @ TURN, plate @ TURN)
        ends = [f"Boundaries/{role}=near {', '.join(map(str, x * TURN[0]))}"
                for role, x in (("Inlets", 0), ("Outlets", 3))]
        printed = self.run_on("Flow/Model=darcy", "Geometry/Subdivisions=3", *ends, study="flow",
                              cells=9, status=2)
        self.assertRegex(printed, "(?i)no path|no fluid|not connected|joins")

    def test_an_orifice_plate_that_shares_the_vertices_of_its_pipe(self):
        plate = skin(ring(1, 0.5), ring(1))
        for sides in ([plate], [plate, turned(plate)]):
            self.write(skin(ring(0), ring(1), ring(2)), *sides)
            rate = self.rate("x-min", "x-max", "Geometry/Subdivisions=12")
            self.assertAlmostEqual(rate * NARROWED_PIPE, 1, delta=0.05)

    def test_an_open_tube_within_a_tank_is_no_cavity(self):
        self.write(cuboid((0, -1, -1), (2, 1, 1)), skin(ring(0.5, 0.5), ring(1.5, 0.5)))
        self.assert_volume(8, "Geometry/Subdivisions=12", delta=0.02)


class Parts(SurfaceTest):
    def test_a_hole_in_a_flat_wall_is_a_part(self):
        self.write(skin(ring(0, 0.5), ring(0), ring(2), ring(2, 0.5)))
        rate = self.rate("near 0, 0, 0", "near 2, 0, 0")
        self.assertAlmostEqual(rate * NARROWED_PIPE, 1, delta=0.03)
        self.run_on()
        np.testing.assert_allclose(self.areas("hole"), [area(0.5)] * 2)
        np.testing.assert_allclose(self.areas("flat cap"), [area() - area(0.5)] * 2)

    def test_caps_that_are_meshed_apart_keep_their_names(self):
        self.write(wall=skin(ring(0), ring(3)) @ TURN, inlet=polygon(ring(0, n=20)) @ TURN,
                   outlet=polygon(ring(3, n=45, phase=0.3)) @ TURN)
        self.assertAlmostEqual(self.rate("inlet", "outlet", cells=8) * 3 / area(), 1, delta=0.02)
        self.run_on()
        self.assertEqual(self.areas("hole"), [])
        self.assertEqual(self.warnings(), [])

    def test_faces_that_are_all_meshed_apart_are_stitched(self):
        def half(n, start):
            rims = [ring(x, n=2 * n)[np.arange(start * n, start * n + n + 1) % (2 * n)]
                    for x in np.linspace(0, 3, n // 4)]
            return np.concatenate([polygon([a[i], a[i + 1], b[i + 1], b[i]])
                                   for a, b in zip(rims, rims[1:]) for i in range(n)])

        self.write(half(16, 0), half(21, 1), polygon(ring(0, n=26)), polygon(ring(3, n=50)))
        self.assert_volume(3 * area())
        self.assertEqual(self.areas("hole"), [])

    def test_a_seam_is_closed(self):
        for n in (32, 40):
            self.write(skin(ring(0), ring(1.5)), skin(ring(1.501, n=n), ring(3, n=n)))
            self.assertAlmostEqual(self.rate("near 0, 0, 0", "near 3, 0, 0") * 3 / area(), 1,
                                   delta=0.01)

    def test_a_sheet_that_lies_on_a_wall_names_it(self):
        self.write(closed(ring(0), ring(3)) @ TURN, inlet=polygon(ring(0, 1.6, 4)) @ TURN,
                   outlet=polygon(ring(3, n=25)) @ TURN)
        self.assertAlmostEqual(self.rate("inlet", "outlet", cells=8) * 3 / area(), 1, delta=0.03)

    def test_blunt_cones_are_caps(self):
        self.write(skin(ring(-0.08, 0), ring(0), ring(3), ring(3.08, 0)))
        self.run_on()
        np.testing.assert_allclose(self.areas("flat cap"), [area()] * 2, rtol=0.005)


class Regions(SurfaceTest):
    # A pipe whose bore has a step.
    PART = skin(ring(0, 1), ring(0, 1.4), ring(3, 1.4), ring(3, 0.7), ring(1.5, 0.7),
                ring(1.5, 1), ring(0, 1))
    BORE = 1.5 * (area() + area(0.7))

    def test_the_bore_of_a_solid_part_at_any_angle(self):
        for turn in (np.eye(3), TURN):
            self.write(self.PART @ turn)
            self.assert_volume(self.BORE, f"Geometry/Fluid=at {', '.join(map(str, turn[0]))}",
                               cells=10)
            np.testing.assert_allclose(self.areas("hole"), [area(), area(0.7)])

    def test_the_bore_of_an_assembly_with_an_obstacle(self):
        next_pipe = skin(ring(3, 0.7, 40), ring(3, 1, 40), ring(4, 1, 40), ring(4, 0.7, 40),
                         ring(3, 0.7, 40))
        self.write(self.PART, next_pipe, cuboid((0.3, -0.4, -0.4), (1.1, 0.4, 0.4)))
        self.assert_volume(self.BORE + area(0.7, 40) - 0.8**3, "Geometry/Fluid=at 2, 0, 0",
                           cells=10)

    def test_a_body_a_cavity_and_the_space_around(self):
        self.write(cuboid((0, 0, 0), (4, 4, 4)), cuboid((1, 1, 1), (3, 3, 3)),
                   cuboid((5, 0, 0), (6, 4, 4)))
        for point, volume in (("0.5, 2, 2", 56), ("2, 2, 2", 8), ("4.5, 2, 2", 16)):
            self.assert_volume(volume, f"Geometry/Fluid=at {point}", delta=0.02)

    def test_a_point_outside_is_reported_or_refused(self):
        self.write(self.PART)
        self.assertIn("took the outside", self.run_on("Geometry/Fluid=at -0.1, 0, 0"))
        self.assertRegex(self.run_on("Geometry/Fluid=at 1, 0, 0", "Geometry/Scale=1e-3", status=2),
                         "far outside the box.*scaled units")

    def test_a_point_needs_three_coordinates(self):
        self.write(self.PART)
        self.assertIn("three coordinates", self.run_on("Geometry/Fluid=at 1, 0", status=2))


class Files(SurfaceTest):
    def test_packed_and_wide_text(self):
        text = text_of(cuboid((0, 0, 0), (1, 2, 3)), "Würfel")
        for name, content in (("a.STL.gz", gzip.compress(text.encode())),
                              ("a.stl", text.encode("utf-16")),
                              ("b.stl", text.encode("utf-16-be"))):
            (self.scratch / name).write_bytes(content)
            self.assert_volume(6, files=name, delta=1e-12)
            self.assertIn("Würfel", (self.output / "openings.csv").read_text())

    def test_bad_packed_files_are_refused(self):
        packed = gzip.compress(np.random.default_rng(0).bytes(2_100_000))
        for content, cause in ((packed[:-4] + (2_100_000_000).to_bytes(4, "little"), "the limit"),
                               (packed[:1000] + packed[-8:], "cut off")):
            (self.scratch / "a.stl.gz").write_bytes(content)
            self.assertIn(cause, self.run_on(files="a.stl.gz", status=2))

    def test_several_files_name_their_parts_and_are_repeated(self):
        folder = self.scratch / "parts"
        folder.mkdir()
        for name, part in (("wall", skin(ring(0), ring(3))), ("in", polygon(ring(0))),
                           ("out", polygon(ring(3)))):
            (folder / f"{name}.stl").write_text(text_of(part, "exported"))
        for files in ("parts/*.stl", "parts/wall.stl, parts/in.stl; parts/out.stl"):
            rate = self.rate("in", "out", files=files)
            self.assertAlmostEqual(rate * 3 / area(), 1, delta=0.01)
            again = self.scratch / "again"
            self.cutwind(file=self.output / "resolved.prm", output=again, flags=["--threads", "1"])
            self.assertEqual(numbers(again)["flow.rate"], rate)
        self.assertIn("lid.stl: no file", self.run_on(files="parts/wall.stl, lid.stl", status=2))
        (self.scratch / "lid.STL").write_text(text_of(polygon(ring(3))))
        self.assertAlmostEqual(
            self.rate("in", "lid", files="parts/wall.stl, parts/in.stl, lid.STL"), rate)
        self.assertIn('misses "lid.STL"', self.run_on(files="l*.stl", status=2))

"""Turns a seed into files, settings and the answers to expect. No numerical setting is made."""

from dataclasses import dataclass, field
from random import Random

import numpy

from . import stl_files
from .image_files import FORMS
from .samples import SAMPLES
from .solids import SOLIDS, rotation

KINDS = ("image", "surface", "surface-flow")
METRES = {"m": 1, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}
MILLIDARCY = 9.869233e-16
VOLUME_TOLERANCE = 0.02
FLOW_TOLERANCE = 0.05


@dataclass
class Problem:
    """`geometry` and `flow` are settings. The answers map a key of summary.json, or "millidarcy"
    from the report, to a value and its relative tolerance."""

    description: str
    geometry: dict
    flow: dict
    geometry_answers: dict
    flow_answers: dict

    # (centre, area) with the inlet first, if they are to be pasted from the geometry study.
    openings: list = field(default_factory=list)
    names_tell_inlet: bool = False
    narrowest: float = 0


def usual_kind(seed):
    """Of 40 seeds, 35 are images, four are surfaces, and one is a surface with its flow."""
    return "surface-flow" if seed % 40 == 0 else "surface" if seed % 10 == 5 else "image"


def generate(seed, kind, folder, shape=None):
    random = Random(seed)
    if kind == "image":
        drawn = random.choices(list(SAMPLES), [6, 4, 2, 1, 1, 1])[0]
        return image_problem(random, shape or drawn, folder)
    drawn = random.choice(list(SOLIDS))
    return surface_problem(random, shape or drawn, folder, kind == "surface-flow")


def drive(random, model, resistance, tolerance):
    """The settings of a flow, and what must come of them."""
    viscosity, amount = random.choice([1, 1e-3, 3.5e-3]), random.choice([1, 250, 1e-4])
    settings = {"Flow/Model": model, "Flow/Viscosity": viscosity}
    if random.random() < 0.3:
        return ({**settings, "Flow/Rate": amount},
                {"flow.pressure_drop": (amount * viscosity * resistance, tolerance)})
    return ({**settings, "Flow/Pressure drop": amount},
            {"flow.rate": (amount / (viscosity * resistance), tolerance)})


def stored_values(random, fluid, outside, number_type):
    """The voxels, the settings that tell the phases, and a word for how they do."""
    number_type = numpy.dtype(number_type)
    noise = numpy.random.default_rng(random.getrandbits(32))
    if number_type.kind == "f":
        low, high = random.choice([(0, 1), (-1000, 3000), (0, 1 / 64)])
    else:
        limits = numpy.iinfo(number_type)
        low, high = max(limits.min, -10**9), min(limits.max, 4 * 10**9)

    def level(share):
        value = low + share * (high - low)
        return value if number_type.kind == "f" else int(value)

    style = random.choice(["two values", "two values", "labels", "grey"])
    if style == "grey":
        is_dark = random.random() < 0.5
        shares = numpy.where(fluid == is_dark, 0.3, 0.7) + noise.uniform(-0.04, 0.04, fluid.shape)
        voxels = low + shares * (high - low)
        text = f"{level(0.125)} to {level(0.5)}" if is_dark else f"{level(0.5)} to {level(1)}"
        air = level(0)
    elif style == "labels":
        first = -3 if number_type.kind != "u" else random.choice([0, high - 9])
        voxels = first + numpy.where(fluid, noise.choice([1, 4, 5], fluid.shape),
                                     noise.choice([0, 2, 7], fluid.shape))
        text = random.choice(["{}, {}, {}", "{}, {} to {}"]).format(first + 1, first + 4, first + 5)
        air = first + 9
    else:
        pore, grain = random.sample(random.choice([(0, 1), (low, high)]), 2)
        voxels, text, air = numpy.where(fluid, 1. * pore, grain), str(pore), level(0.75)

    settings = {"Geometry/Fluid": text}
    if outside.any():
        voxels = numpy.where(outside, air, voxels)
        settings["Geometry/Outside"] = air
    return numpy.ascontiguousarray(voxels.astype(number_type)), settings, style


def image_problem(random, shape, folder):
    sample = SAMPLES[shape](random)
    fluid, dimension = sample.fluid, sample.fluid.ndim
    outside = numpy.zeros_like(fluid)
    if sample.sides == "walls" and random.random() < 0.3:
        margins = [(0, 0)] + [(random.randint(1, 3), random.randint(0, 3))] * (dimension - 1)
        outside = sample.outside
        if outside is None:
            outside = numpy.pad(numpy.zeros_like(fluid), margins, constant_values=True)
            fluid = numpy.pad(fluid, margins)

    unit, size = random.choice([("um", 5.345), ("um", 0.5), ("mm", 0.02), ("nm", 40), ("mm", 1)])
    name = random.choice([name for name, form in FORMS.items() if dimension in form.dimensions])
    form = FORMS[name]
    if not form.has_edges and random.random() < 0.3:
        unit, size = "m", size * METRES[unit]
    edges = size * numpy.array(sample.voxel[:dimension])
    length, section = len(fluid) * edges[0], (~outside[0]).sum() * edges[1:].prod()
    resistance = sample.resistance / size**(dimension - (2 if sample.model == "darcy" else 0))

    # Axis d of the file is axis order[d] of the sample.
    order = random.sample(range(dimension), dimension)
    mirrored = tuple(d for d in range(dimension) if random.random() < 0.5)
    number_type = random.choice(form.types)
    voxels, geometry, style = stored_values(
        random, *(numpy.flip(mask, mirrored).transpose(order[::-1]) for mask in (fluid, outside)),
        number_type)
    file_edges = edges[order].tolist()
    geometry.update(form.write(random, folder, voxels, file_edges, unit))
    if not form.has_edges:
        geometry["Geometry/Scale"] = ", ".join(map(str, file_edges if edges.std() else [size]))
    if not form.has_unit and random.random() < 0.5:
        geometry["Geometry/Unit"] = unit

    tolerance = FLOW_TOLERANCE + sample.uncertainty
    flow, answers = drive(random, sample.model, resistance, tolerance)
    axis, permeability = "xyz"[order.index(0)], length / (section * resistance)
    answers["flow.permeability"] = permeability, tolerance
    if sample.model == "stokes" and (form.has_unit or "Geometry/Unit" in geometry):
        answers["millidarcy"] = permeability * METRES[unit]**2 / MILLIDARCY, tolerance
    problem = Problem(
        f"{shape}, {sample.model} along {axis}, {name} of {number_type}, {style}", geometry, flow,
        {"domain_volume": (fluid.sum() * edges.prod(), VOLUME_TOLERANCE),
         "porosity": (fluid.sum() / (~outside).sum(), VOLUME_TOLERANCE)}, answers)

    others = [other for other in "xyz"[:dimension] if other != axis]
    if sample.sides == "periodic":
        geometry["Mesh/Periodic"] = "x, y"
    if sample.sides == "symmetry":
        flow["Boundaries/Symmetry"] = "; ".join(f"{other}-min; {other}-max" for other in others)
    way = random.choice(["direction", "direction", "inlet", "paste"])
    if sample.sides == "walls" and way == "paste":
        problem.openings = [(f"{axis}-{end}", None) for end in ("min", "max")]
    elif sample.sides != "periodic" and way == "inlet":
        flow["Boundaries/Inlets"] = f"{axis}-{random.choice(['min', 'max'])}"
    else:
        flow["Flow/Direction"] = axis
    return problem


def names_for(random, count, style):
    """Of the wall, the inlet and the outlets."""
    if style == "awkward":
        return random.sample(stl_files.AWKWARD_NAMES, count + 1)
    if style == "telling":
        marks = random.sample([b"", b"#2", b"; a", b" (1", b" \xe4", b"_pipe", b" \x1b[1m"], count)
        return [random.choice([b"wall", b"inlet_pipe_wall", b"body"]),
                *((b"Outlet" if n else b"inlet") + mark for n, mark in enumerate(marks))]
    if style == "stems":
        return [b"walls", b"inlet", *(b"outlet%d" % n for n in range(1, count))]
    return [random.choice([b"", b"OpenSCAD_Model"])] * (count + 1)


def surface_problem(random, shape, folder, has_flow):
    solid = SOLIDS[shape](random)
    # The bore of a solid part is a region of its own only if it ends on the box.
    is_square = solid.point_in_fluid is not None or random.random() < 0.25
    size, reach = random.choice([1e-3, 0.4, 1, 25.4, 1e3]), random.choice([0, 3, 30])
    solid = solid.moved(rotation(random, is_square), size,
                        size * numpy.array([random.uniform(-reach, reach) for _ in range(3)]))

    has_caps = bool(solid.caps) and (solid.build == "caps apart" or random.random() < 0.6)
    style = random.choice(["none", "telling", "awkward", "stems"] if has_caps else ["none"])
    facing = random.choice([1, 1, 1, -1])
    parts = [(name, triangles[:, ::facing]) for name, triangles in
             zip(names_for(random, len(solid.openings), style),
                 [solid.walls, *solid.caps * has_caps])]
    is_binary = style in ("none", "stems") and random.random() < 0.6
    is_packed = random.random() < 0.25
    if style == "stems":
        files = [stl_files.write(random, folder / f"{name.decode()}.stl", [(b"", triangles)],
                                 is_binary, is_packed) for name, triangles in parts]
        file = random.choice(["; ".join(files), "*.stl" + ".gz" * is_packed])
    else:
        file = stl_files.write(random, folder / "shape.stl", parts, is_binary, is_packed)

    geometry = {"Geometry/File": file}
    if random.random() < 0.3:
        geometry["Geometry/Scale"] = 1e-3
        solid = solid.moved(numpy.eye(3), 1e-3, 0)
    if solid.point_in_fluid is not None:
        geometry["Geometry/Fluid"] = "at " + ", ".join(map(str, solid.point_in_fluid))
    flow, answers = drive(random, "stokes", solid.resistance, FLOW_TOLERANCE + solid.uncertainty)
    return Problem(
        f"{shape}, {solid.build}, {'square' if is_square else 'turned'}, "
        f"{'caps' if has_caps else 'holes'}, names: {style}, "
        f"{'binary' if is_binary else 'text'}{' gz' * is_packed}{', inward' * (facing < 0)}",
        geometry, flow if has_flow else {}, {"domain_volume": (solid.volume, VOLUME_TOLERANCE)},
        answers if has_flow else {}, solid.openings, style in ("telling", "stems"), solid.narrowest)

"""Runs a problem as a user would, and judges the outcome."""

import csv
import json
import os
import re
import subprocess
from enum import Enum

import numpy

from .problems import VOLUME_TOLERANCE

# What a warning must speak of, to name the cause of a wrong shape or flow.
SHAPE_CAUSES = r"volume|thin|Subdivisions|dropped|guess"
FLOW_CAUSES = SHAPE_CAUSES + r"|[Rr]efine|coarse|narrow|estimated"


class Outcome(Enum):
    RIGHT = "right"
    WARNED = "wrong, with a warning that names the cause"
    SILENT = "silently wrong"
    CRASHED = "crashed"
    REFUSED = "refused or warned of although sound"


class Verdict(Exception):
    """An Outcome, and the reason for it."""


class Trial:
    def __init__(self, problem, folder):
        self.problem, self.folder, self.warnings = problem, folder, []

    def run(self, study, settings, block=""):
        """Returns what was printed, and the summary by its dotted keys."""
        file = self.folder / f"{study}.prm"
        settings = {**self.problem.geometry, **settings, "Study/Kind": study}
        file.write_text("".join(f"set {key} = {value}\n" for key, value in settings.items())
                        + block, "utf-8", "surrogateescape")
        try:
            result = subprocess.run(
                [os.environ["CUTWIND"], file, "--threads", "1", "--output", self.folder / study],
                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=180)
        except subprocess.TimeoutExpired as error:
            raise Verdict(Outcome.CRASHED, f"no end after {error.timeout} s") from None
        printed = result.stdout.decode("utf-8", "surrogateescape").replace(f"{self.folder}/", "")
        if result.returncode != 0:
            raise Verdict(Outcome.REFUSED if result.returncode == 2 else Outcome.CRASHED,
                          f"exit {result.returncode}: {printed.strip()[-400:]!a}")
        if not printed.replace("\n", "").isprintable():
            raise Verdict(Outcome.SILENT, "control bytes were printed")

        summary = json.loads((self.folder / study / "summary.json").read_text("utf-8"))
        summary.update({f"flow.{key}": value for key, value in summary.get("flow", {}).items()})
        if match := re.search(r"(\S+) mD", printed):
            summary["millidarcy"] = float(match[1])
        summary["warnings"] = [warning.replace(f"{self.folder}/", "")
                               for warning in summary["warnings"]]
        return printed, summary

    def wrong(self, reason, causes):
        telling = [warning for warning in self.warnings if re.search(causes, warning)]
        return Verdict(Outcome.WARNED if telling else Outcome.SILENT, "; ".join([reason, *telling]))

    def compare(self, found, answers, causes):
        for key, (value, tolerance) in answers.items():
            if found.get(key) is None:
                raise self.wrong(f"{key} is missing", causes)
            if not abs(found[key] / value - 1) <= tolerance:
                raise self.wrong(f"{key} is {found[key]:.4g} for {value:.4g} "
                                 f"({found[key] / value - 1:+.1%})", causes)

    def opening_at(self, row):
        """The number of the true opening that a row of openings.csv stands for."""
        for n, (place, area) in enumerate(self.problem.openings):
            if row["part"] == place if area is None else (
                    numpy.linalg.norm([float(row[axis]) for axis in "xyz"] - place)
                    < 0.05 * area**0.5 and abs(float(row["area"]) / area - 1) < VOLUME_TOLERANCE):
                return n
        return None

    def pasted_block(self):
        """What the geometry study proposes. Where it may only guess which opening is the inlet,
        the user moves the parts."""
        printed, summary = self.run("geometry", {})
        self.warnings += summary["warnings"]
        self.compare(summary, self.problem.geometry_answers, SHAPE_CAUSES)
        with (self.folder / "geometry/openings.csv").open(
                encoding="utf-8", errors="surrogateescape", newline="") as stream:
            numbers = {row["part"]: self.opening_at(row) for row in csv.DictReader(stream)}
        if any(part[0] in "=+-@" for part in numbers):
            raise Verdict(Outcome.SILENT, "a field of openings.csv starts like a formula")

        block = re.search(r"^subsection Boundaries\n.*Inlets  = (.*)\n.*Outlets = (.*)\nend\n",
                          printed, re.M)
        if not block:
            raise self.wrong("no openings are proposed", SHAPE_CAUSES)
        item = "(" + "|".join(map(re.escape, sorted(numbers, key=len, reverse=True))) + ")(?:; |$)"
        parts = re.findall(item, block[1]) + re.findall(item, block[2])
        chosen = [numbers[part] for part in parts]
        if None in chosen or sorted(chosen) != list(range(len(self.problem.openings))):
            reason = f"the proposal is {block[1]!a} to {block[2]!a}"
            # A guess is fair only if the list offers the right choice.
            if (re.search(r"It is a (mere )?guess", printed)
                    and len(set(numbers.values()) - {None}) == len(self.problem.openings)):
                raise Verdict(Outcome.WARNED, reason + ", as a guess")
            raise self.wrong(reason, SHAPE_CAUSES)
        if chosen[0] == 0:
            return block[0], chosen
        if self.problem.names_tell_inlet:
            raise self.wrong(f"the inlet is {block[1]!a}", SHAPE_CAUSES)
        parts = [part for _, part in sorted(zip(chosen, parts))]
        return (f"subsection Boundaries\nset Inlets = {parts[0]}\n"
                f"set Outlets = {'; '.join(parts[1:])}\nend\n", sorted(chosen))

    def check(self):
        problem = self.problem
        block, chosen = self.pasted_block() if problem.openings else ("", [])
        if problem.flow:
            summary = self.run("flow", problem.flow, block)[1]
            self.warnings += summary["warnings"]
            self.compare(summary, problem.geometry_answers, SHAPE_CAUSES)
            self.compare(summary, problem.flow_answers, FLOW_CAUSES)
        else:
            # The cheapest flow, only to see what the pasted text selects.
            summary = self.run("flow", {"Flow/Model": "darcy", "Flow/Degree": 1,
                                        "Mesh/Cell size": problem.narrowest / 2}, block)[1]

        if problem.narrowest and "flow.openings" in summary:
            areas = {f"the area of opening {n}": opening["area"]
                     for n, opening in enumerate(summary["flow.openings"])}
            self.compare(areas, {f"the area of opening {n}": (problem.openings[number][1], 0.15)
                                 for n, number in enumerate(chosen)}, FLOW_CAUSES)
        if self.warnings:
            raise Verdict(Outcome.REFUSED, self.warnings[0])


def judge(problem, folder):
    """The Outcome, and the reason for it."""
    try:
        Trial(problem, folder).check()
    except Verdict as verdict:
        return verdict.args
    return Outcome.RIGHT, ""

"""What the tests of the program share. CUTWIND is its path, MPIEXEC the launcher."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

PARAMETERS = Path(__file__).resolve().parents[2] / "parameters"
RAMP = PARAMETERS / "ramp.prm"


def command(file, output, *settings, flags=(), ranks=1):
    launcher = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
    overrides = [word for setting in settings for word in ("--set", setting)]
    return [*launcher, os.environ["CUTWIND"], str(file), "--output", str(output),
            *overrides, *flags]


def numbers(folder):
    """The numbers of summary.json by their dotted keys, without those of the machine."""
    result = {}
    for key, value in json.loads((folder / "summary.json").read_text()).items():
        if isinstance(value, dict) and key != "seconds":
            result.update({f"{key}.{name}": number for name, number in value.items()})
        elif isinstance(value, (int, float)) and key not in ("ranks", "threads"):
            result[key] = value
    return result


def table(file):
    with file.open() as stream:
        return list(csv.DictReader(stream))


class ProgramTest(unittest.TestCase):
    def setUp(self):
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.output = self.scratch / "output"

    def cutwind(self, *settings, file=RAMP, output=None, flags=(), ranks=1, status=0, **options):
        """Runs it, checks the exit status, and returns all that it printed."""
        result = subprocess.run(
            command(file, output or self.output, *settings, flags=flags, ranks=ranks),
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace",
            timeout=600, **options)
        self.assertEqual(result.returncode, status, result.stdout)
        self.assertNotIn("Stacktrace", result.stdout)
        return result.stdout

    def assert_close(self, found, expected, tolerance=1e-12, place=""):
        """Compares each number, also those within lists and their entries."""
        if isinstance(expected, list):
            found, expected = dict(enumerate(found)), dict(enumerate(expected))
        if isinstance(expected, dict):
            self.assertEqual(found.keys(), expected.keys(), place)
            for key, value in expected.items():
                self.assert_close(found[key], value, tolerance, f"{place} {key}")
        else:
            self.assertAlmostEqual(found, expected, delta=tolerance, msg=place)

"""Runs clang-tidy on every C++ file of a configured build.

Nearly all of clang-tidy's time goes into deal.II's headers, so the files are
joined into a few units that read those headers once. A unit that has passed is
remembered by the hash of all that it reads, in $XDG_CACHE_HOME/cutwind/tidy.
"""

import argparse
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CONFIG = ROOT / ".clang-tidy"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "cutwind/tidy"

# A file joins the first unit whose pattern fits, or else the unit of its top folder.
UNITS = {
    "input": r"source/(expression|input)/",
    "mesh and shapes": r"source/(base|linalg|quadrature|mesh|shapes|space)/",
    "operators": r"source/(operator|transport)/",
    "the step program": r"tutorial/step-dod/",
    "tests of the input": r"tests/(unit/expression|unit/input|fuzz)/",
    "tests of kernels, output and study": r"tests/unit/(kernels/|output/|study/|main)",
}


@dataclass
class Unit:
    name: str
    files: list[Path]
    compiler: str
    flags: list[str]


def checking_flags(words: list[str]) -> list[str]:
    """The flags of a compile command that matter to clang-tidy: no precompiled header."""
    flags = []
    for previous, word in zip(words, words[1:]):
        if previous == "-isystem":
            flags.append(previous + word)
        elif re.match(r"-I|-D|-std=|-Wall|-Wextra", word):
            flags.append(word)
    return flags


def compiled_files(build: Path) -> list[tuple[Path, str]]:
    """Each file with its compile command, also where the build has joined several."""
    files = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        file = Path(entry["file"]).resolve()
        parts = re.findall(r"<(.+)>", file.read_text()) if file.parent.name == "joined" else [file]
        files += [(ROOT / part, entry["command"]) for part in parts]
    return sorted(files)


def find_units(build: Path, pattern: str) -> list[Unit]:
    units: dict[str, Unit] = {}
    for file, command in compiled_files(build):
        if file.is_relative_to(build) or not re.search(pattern, str(file)):
            continue
        path = str(file.relative_to(ROOT))
        words = shlex.split(command)
        flags = checking_flags(words)
        name = next((name for name, fit in UNITS.items() if re.match(fit, path)),
                    path.split("/")[0])

        # Highway would read such a file once for each instruction set.
        if "HWY_TARGET_INCLUDE" in file.read_text():
            name = path
            flags.append("-DHWY_COMPILE_ONLY_STATIC")

        # As in the build, GoogleMock must come before deal.II's macro Assert.
        if path.startswith("tests/unit/"):
            flags.append("--include=gmock/gmock.h")

        unit = units.setdefault(name, Unit(name, [], words[0], []))
        unit.files.append(file)
        unit.flags += [flag for flag in flags if flag not in unit.flags]
    return sorted(units.values(), key=lambda unit: -len(unit.files))


def fingerprint(unit: Unit, joined: Path, build: Path) -> str:
    """A hash of the tool, its settings and all that the unit reads, wherever the checkout is."""
    rule = subprocess.run([unit.compiler, *unit.flags, "-M", "-MG", str(joined)],
                          stdout=subprocess.PIPE, text=True).stdout
    files = [Path(word) for word in shlex.split(rule.replace("\\\n", " "))[2:]]
    flags = " ".join(unit.flags).replace(str(build), "").replace(str(ROOT), "")
    version = subprocess.check_output(["clang-tidy", "--version"]).split(b"Host CPU")[0]

    digest = hashlib.sha256(version + flags.encode())
    for file in [CONFIG, Path(__file__), *unit.files, *files]:
        digest.update(hashlib.sha256(file.read_bytes() if file.is_file() else b"").digest())
    return digest.hexdigest()


def findings(unit: Unit, build: Path) -> str:
    """What clang-tidy has to say, which is nothing if the unit passes."""
    with tempfile.TemporaryDirectory() as folder:
        joined = Path(folder) / "unit.cc"
        joined.write_text("".join(f'#include "{file}"\n' for file in unit.files))
        passed = CACHE / fingerprint(unit, joined, build)
        if passed.exists():
            return ""
        result = subprocess.run(
            ["clang-tidy", "--quiet", f"--config-file={CONFIG}", "--header-filter=.*",
             str(joined), "--", *unit.flags, "-ferror-limit=0"],
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    report = "" if result.returncode == 0 else result.stdout or "clang-tidy failed\n"
    if "clang-diagnostic-error" in report and len(unit.files) > 1:
        # Two files may use one local name. Check those that complain apart from the others.
        apart = [file for file in unit.files[1:]
                 if re.search(re.escape(str(file)) + r":.*clang-diagnostic-error", report)]
        apart = apart or unit.files[len(unit.files) // 2:]
        print(f"{unit.name}: checking again, with {', '.join(f.name for f in apart)} apart")
        rest = [file for file in unit.files if file not in apart]
        report = "".join(findings(Unit(unit.name, files, unit.compiler, unit.flags), build)
                         for files in (rest, apart))

    if not report:
        CACHE.mkdir(parents=True, exist_ok=True)
        passed.touch()
    return report


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the build folder")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--files", default="", help="only those whose path matches this pattern")
    arguments = parser.parse_args()
    build = arguments.build.resolve()

    def check(unit: Unit) -> bool:
        start = time.monotonic()
        report = findings(unit, build)
        print(f"{report}{unit.name}: {'FAILED' if report else 'passed'}, "
              f"{len(unit.files)} files in {time.monotonic() - start:.0f} s", flush=True)
        return not report

    units = find_units(build, arguments.files)
    if not units:
        sys.exit("No file matches.")
    with ThreadPoolExecutor(arguments.jobs) as pool:
        return 0 if all(list(pool.map(check, units))) else 1


if __name__ == "__main__":
    sys.exit(main())

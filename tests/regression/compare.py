"""Runs a parameter file and compares its results with the .output file beside it.

The results are the numbers of each summary.json, without the timings. CUTWIND
names the program. With --print, the results go to standard output instead.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Iterator

# A number passes if either holds. The absolute one is for figures that are
# round-off, such as the mass defect.
RELATIVE_TOLERANCE = "1e-7"
ABSOLUTE_TOLERANCE = "1e-12"


def lines(key: str, value: object) -> Iterator[str]:
    if isinstance(value, dict):
        for name, item in sorted(value.items()):
            if name != "seconds":
                yield from lines(f"{key}.{name}" if key else name, item)
    elif isinstance(value, list):
        for number, item in enumerate(value):
            yield from lines(f"{key}[{number}]", item)
    elif isinstance(value, (int, float)):
        yield f"{key} {value:.10g}\n"


def results(parameters: Path, overrides: list[str]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        run = subprocess.run(
            [os.environ["CUTWIND"], str(parameters), "--output", folder, "--threads", "1",
             *(word for setting in ["Output/Snapshots=0", *overrides]
               for word in ("--set", setting))],
            stdout=subprocess.DEVNULL)
        text = f"exit_status {run.returncode}\n"
        for file in sorted(Path(folder).rglob("summary.json")):
            text += f"\n[{file.relative_to(folder)}]\n"
            text += "".join(lines("", json.loads(file.read_text())))
        return text


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parameters", type=Path)
    parser.add_argument("--set", action="append", default=[], help="passed on to cutwind")
    parser.add_argument("--print", action="store_true")
    arguments = parser.parse_args()

    text = results(arguments.parameters, arguments.set)
    if arguments.print:
        print(text, end="")
        return 0
    with tempfile.NamedTemporaryFile("w") as actual:
        print(text, end="", file=actual, flush=True)
        return subprocess.call(["numdiff", "-V", "-r", RELATIVE_TOLERANCE, "-a", ABSOLUTE_TOLERANCE,
                                arguments.parameters.with_suffix(".output"), actual.name])


if __name__ == "__main__":
    sys.exit(main())

"""Runs generated problems on the program that CUTWIND names, and counts the outcomes.

From tests/program: ../../scripts/python -m generated 0 600"""

import argparse
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from .problems import KINDS, generate, usual_kind
from .samples import SAMPLES
from .solids import SOLIDS
from .trial import Outcome, judge


def main():
    parser = argparse.ArgumentParser(prog="generated", description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("end", type=int, nargs="?", help="the seed after the last")
    parser.add_argument("--kind", choices=KINDS, help="for all seeds; " + usual_kind.__doc__)
    parser.add_argument("--only", choices=KINDS, nargs="+", default=KINDS,
                        help="skip the seeds of other kinds")
    parser.add_argument("--shape", choices=[*SAMPLES, *SOLIDS], help="for all seeds; needs --kind")
    parser.add_argument("--keep", type=Path, help="a folder for the files of all that is not right")
    options = parser.parse_args()
    if options.shape and (not options.kind
                          or (options.shape in SAMPLES) != (options.kind == "image")):
        parser.error(f"--shape {options.shape} needs the --kind that has it")

    counts = Counter()
    for seed in range(options.first, options.end or options.first + 1):
        if (kind := options.kind or usual_kind(seed)) not in options.only:
            continue
        with tempfile.TemporaryDirectory() as folder:
            start = time.monotonic()
            problem = generate(seed, kind, Path(folder), options.shape)
            outcome, reason = judge(problem, Path(folder))
            if options.keep and outcome != Outcome.RIGHT:
                shutil.copytree(folder, options.keep / f"{kind}-{seed}", dirs_exist_ok=True)
        counts[kind, outcome] += 1
        print(f"{seed} {kind} ({problem.description}) {time.monotonic() - start:.1f} s: "
              f"{outcome.value}{': ' * bool(reason)}{reason}", flush=True)

    print(f"\n{'':44}" + "".join(f"{kind:>14}" for kind in KINDS))
    for outcome in Outcome:
        print(f"{outcome.value:44}" + "".join(f"{counts[kind, outcome]:14}" for kind in KINDS))
    sys.exit(any(outcome in (Outcome.SILENT, Outcome.CRASHED) for _, outcome in counts))


main()

"""Reruns the paper's experiments, and draws the counterpart of each of its result figures."""

import argparse
import sys
import time
from pathlib import Path

from . import line, ramp
from .runner import RunFailed, Runner

EXPERIMENTS = {"test_1": line.test_1, "eigenvalues": line.eigenvalues, "test_2": line.test_2,
               "test_3": line.test_3, "test_4": ramp.test_4, "test_5": ramp.test_5}


def main() -> None:
    parser = argparse.ArgumentParser(prog="reproduce", description=__doc__)
    parser.add_argument("folder", metavar="OUTPUT_DIR", type=Path, nargs="?",
                        default=Path("output/paper"), help="by default output/paper")
    parser.add_argument("--coarse", action="store_true", help="fit the orders on a few meshes")
    parser.add_argument("--only", action="append", choices=EXPERIMENTS, help="may be repeated")
    arguments = parser.parse_args()

    runner = Runner(arguments.folder, arguments.coarse)
    start = time.monotonic()
    try:
        arguments.folder.mkdir(parents=True, exist_ok=True)
        for name in arguments.only or EXPERIMENTS:
            print(f"== {name}", flush=True)
            numbers = EXPERIMENTS[name](runner)
            (arguments.folder / f"{name}.md").write_text(numbers, encoding="utf-8")
            print(f"\n{numbers}", flush=True)
    except (RunFailed, OSError) as error:
        sys.exit(str(error))
    finally:
        runner.pool.shutdown(cancel_futures=True)
    print(f"Done in {time.monotonic() - start:.0f} s. The results are in {arguments.folder}.")


main()

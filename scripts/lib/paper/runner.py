"""Runs the files in parameters/, several at a time."""

import os
import subprocess
import tempfile
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from cutwind_plot.files import Study

PARAMETERS = Path(__file__).resolve().parents[3] / "parameters"


class RunFailed(Exception):
    pass


class Runner:
    """The studies are small, so each takes one thread and they run side by side."""

    def __init__(self, folder: Path, coarse: bool) -> None:
        self.folder = folder
        self.coarse = coarse
        self.pool = ThreadPoolExecutor(len(os.sched_getaffinity(0)))

    def start(self, name: str, file: str, *settings: str) -> "Future[Study]":
        """Runs parameters/FILE.prm with these overrides, into the folder runs/NAME."""
        output = self.folder / "runs" / name
        command = [os.environ["CUTWIND"], str(PARAMETERS / f"{file}.prm"),
                   "--output", str(output), "--threads", "1",
                   *(word for setting in settings for word in ("--set", setting))]

        def run() -> Study:
            # Open MPI processes that start side by side race for one session folder.
            with tempfile.TemporaryDirectory() as session:
                result = subprocess.run(command, capture_output=True, text=True,
                                        env={**os.environ, "OMPI_MCA_orte_tmpdir_base": session})
            if result.returncode != 0:
                raise RunFailed(f"{name} ended with status {result.returncode}:\n{result.stderr}")
            return Study(output)

        return self.pool.submit(run)


def table(header: list[str], rows: list[list[str]]) -> str:
    """In Markdown."""
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])

"""How the program behaves among other programs."""

import os
import signal
import subprocess
import time

from program import RAMP, ProgramTest, command


class Machines(ProgramTest):
    def test_serial_runs_start_side_by_side(self):
        plain = {name: value for name, value in os.environ.items() if not name.startswith("OMPI_")}
        runs = [subprocess.Popen(command(RAMP, self.output, flags=["--validate"]), env=plain,
                                 stdout=subprocess.DEVNULL) for _ in range(12)]
        self.assertEqual([run.wait() for run in runs], [0] * len(runs))

    def test_a_signal_stops_a_spectrum_sweep(self):
        process = subprocess.Popen(
            command(RAMP, self.output, "Study/Kind=spectrum", "Mesh/Cells=24",
                    "Study/Sweep=angle = " + ", ".join(map(str, range(5, 45)))),
            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        while not (self.output / "log.txt").exists() and process.poll() is None:
            time.sleep(0.001)
        process.send_signal(signal.SIGTERM)
        self.assertIn("Stopped", process.communicate()[1])
        self.assertEqual(process.returncode, 1)
        self.assertFalse((self.output / "sweep.csv").exists())

    def test_the_memory_limit_can_be_set(self):
        self.assertIn("raise Output/Memory limit",
                      self.cutwind("Output/Memory limit=1e6", status=2))
        self.assertIn("valid", self.cutwind("Output/Memory limit=1e15", "Mesh/Cells=100000",
                                            flags=["--validate"]))

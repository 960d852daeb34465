"""Bad input gets one message that names the cause, and the right exit status."""

import os
import re
import subprocess

from program import PARAMETERS, ProgramTest, numbers


class Refusals(ProgramTest):
    def refusal(self, *settings, status=2, **options):
        [message] = re.findall(r"^Error: .*", self.cutwind(*settings, status=status, **options),
                               re.MULTILINE)
        return message

    def test_a_missing_file_on_two_ranks(self):
        self.assertIn("nowhere.prm", self.refusal(file=self.scratch / "nowhere.prm", ranks=2))

    def test_a_fault_on_one_rank_only(self):
        self.assertIn("Initial condition", self.refusal(
            "Problem/Initial condition=sqrt((x-0.9)^2+(y-0.9)^2-1e-5)", "Mesh/Cells=80", ranks=2))

    def test_an_output_folder_that_cannot_be_written(self):
        (self.scratch / "file").touch()
        for folder in [self.scratch / "file/output", "/proc"]:
            self.assertIn("cannot be written", self.refusal(output=folder))

    def test_limits_come_before_any_work(self):
        for settings, words in [
                (["Time stepping/End time=1e13"], "the limit is 1e+09"),
                (["Dimension=3", "Problem/Velocity=1;0;0", "Stabilization/Method=dod-patch",
                  "Mesh/Cells=4000", "Discretization/Degree=3"], "of memory"),
                (["Study/Kind=convergence", "Study/Cells=10, 200000"], "of memory"),
                (["Study/Kind=spectrum", "Mesh/Cells=500"], "3000 unknowns")]:
            self.assertIn(words, self.refusal(*settings))
            self.assertFalse(self.output.exists())

    def test_what_needs_one_rank_says_so(self):
        self.assertIn("one rank", self.refusal(file=PARAMETERS / "small_cell.prm", ranks=2))
        self.assertIn("one rank", self.refusal("Study/Kind=spectrum", "Mesh/Cells=8", ranks=2))

    def test_a_blow_up_names_the_step_the_place_and_the_cause(self):
        for ranks in (1, 2):
            self.assertRegex(self.refusal("Stabilization/Method=none", status=3, ranks=ranks),
                             r"step \d+ of \d+ .* near \(.*Use dod-patch")

    def test_zero_velocity_leaves_the_data_alone(self):
        self.cutwind("Problem/Velocity=0; 0", "Problem/Exact solution=x-2*y")
        self.assertLess(numbers(self.output)["errors.Linf"], 1e-13)

    def test_divergence_is_warned_of(self):
        printed = self.cutwind("Problem/Velocity=1+x/4; 0", "Stabilization/Method=dod-patch")
        self.assertRegex(printed, r"Warning: .*divergence of size 0.25 at \(")

    def test_validate_predicts_the_run_and_writes_nothing(self):
        printed = self.cutwind(flags=["--validate"])
        self.assertFalse(self.output.exists())
        [(unknowns, steps)] = re.findall(r"(\d+) unknowns, (\d+) steps and .* of memory", printed)
        self.assertAlmostEqual(int(unknowns) / (3 * 1329), 1, delta=0.05)
        self.assertAlmostEqual(int(steps) / 200, 1, delta=0.05)
        self.assertIn("Inflow", self.refusal("Problem/Inflow=log(-t)", flags=["--validate"]))

    def test_the_printed_parameters_run(self):
        file = self.scratch / "defaults.prm"
        file.write_bytes(subprocess.check_output([os.environ["CUTWIND"], "--print-parameters"]))
        self.assertIn("Velocity", self.refusal(file=file))
        self.assertIn("the solution is zero", self.cutwind(
            "Problem/Velocity=1; 0", "Time stepping/End time=0.1", file=file))

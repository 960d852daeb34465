"""What the entry scripts install and build, seen through stand-ins for apt-get and CMake."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"


class Setup(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="with space ")))
        self.log = self.folder / "log"
        self.log.touch()

        # The PATH holds nothing else, so no real package manager is in reach.
        for tool in ("awk", "dirname", "env", "nproc"):
            (self.folder / tool).symlink_to(str(shutil.which(tool)))
        for tool in ("apt-get", "cmake", "ctest"):
            self.stand_in(tool, f'echo "{tool} $*" >> "$LOG"; echo noise')
        self.stand_in("sudo", 'echo sudo >> "$LOG"; exec "$@"')
        self.stand_in("cutwind", 'printf "[%s]" "$@"; exit 3')
        self.stand_in("id", "echo 1000")
        self.lack("libhwy-dev", "numdiff")

    def stand_in(self, name: str, body: str) -> None:
        (self.folder / name).write_text(f"#!/bin/bash\n{body}\n")
        (self.folder / name).chmod(0o755)

    def lack(self, *packages: str) -> None:
        self.stand_in("dpkg-query", f'[[ " {" ".join(packages)} " != *" ${{!#}} "* ]] '
                      "&& echo installed || echo not-installed")

    def call(self, script: str, *arguments: str, **settings: str) -> tuple[int, str, str, str]:
        result = subprocess.run(
            [SCRIPTS / script, *arguments], capture_output=True, text=True, cwd=os.sep,
            env={"PATH": str(self.folder), "LOG": str(self.log),
                 "CUTWIND_BUILD_DIR": str(self.folder), **settings})
        return result.returncode, result.stdout, result.stderr, self.log.read_text()

    def test_a_user_is_told_what_sudo_installs(self) -> None:
        _, _, messages, log = self.call("run")
        self.assertIn("Installing with sudo apt-get: libhwy-dev\n", messages)
        self.assertRegex(log, r"sudo\napt-get .*install --no-install-recommends libhwy-dev\n")

    def test_root_needs_no_sudo(self) -> None:
        self.stand_in("id", "echo 0")
        log = self.call("test")[3]
        self.assertIn("--no-install-recommends libhwy-dev numdiff\n", log)
        self.assertNotIn("sudo", log)

    def test_without_sudo_the_user_gets_the_command_for_root(self) -> None:
        (self.folder / "sudo").unlink()
        status, _, messages, log = self.call("run")
        self.assertEqual((status, log), (1, ""))
        self.assertIn("apt-get install --no-install-recommends libhwy-dev", messages)

    def test_a_failed_installation_stops_before_the_build(self) -> None:
        self.stand_in("apt-get", "exit 100")
        status, _, _, log = self.call("run")
        self.assertEqual(status, 100)
        self.assertNotIn("cmake", log)

    def test_nothing_is_installed_twice(self) -> None:
        self.lack()
        self.assertNotRegex(self.call("test")[3], "apt-get|sudo")

    def test_nothing_is_installed_with_deal_ii_dir(self) -> None:
        for script in ("run", "test"):
            log = self.call(script, DEAL_II_DIR="/opt/deal.II")[3]
            self.assertIn("cmake --build", log)
            self.assertNotRegex(log, "apt-get|sudo")

    def test_other_systems_go_on_to_build(self) -> None:
        (self.folder / "apt-get").unlink()
        _, _, messages, log = self.call("run")
        self.assertIn("libdeal.ii-dev", messages)
        self.assertIn("cmake --build", log)

    def test_run_builds_only_the_program_and_hands_everything_over(self) -> None:
        status, output, _, log = self.call("run", "a b.prm", "--set", "Time stepping/CFL=1")
        self.assertEqual((status, output), (3, "[a b.prm][--set][Time stepping/CFL=1]"))
        self.assertIn("-DCUTWIND_TESTS=OFF", log)
        self.assertIn("--target cutwind --parallel", log)

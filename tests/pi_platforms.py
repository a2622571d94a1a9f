"""What the `pi` extra asks for on each system in docs/daemon.md.

`python -m tests.pi_platforms FOLDER` has pip fetch those wheels, which shows that they exist.
"""

import re
import subprocess
import sys
import tomllib
from typing import NamedTuple

from packaging.requirements import Requirement

from tests.tools import ROOT

# A row of the table: its machines, its Pythons, and its interpreter.
ROW = re.compile(r"^\|[^|]+\| (`a[^|]+) \| (3\.[^|]+) \| ([\w-]+)[^|]*\|$", re.MULTILINE)
GLIBC_MINORS = range(17, 37)  # up to Bookworm's


class Platform(NamedTuple):
    machine: str
    python: str
    interpreter: str

    def requirements(self):
        project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
        listed = map(Requirement, project["dependencies"] + project["optional-dependencies"]["pi"])
        system = {"platform_machine": self.machine, "python_version": self.python}
        return [r for r in listed if not r.marker or r.marker.evaluate(system)]

    def fetch_wheels(self, folder):
        """As pip there would. It takes markers from this machine, so they are applied first."""
        wanted, options = self.requirements(), ["--python-version", self.python]
        if self.machine != "aarch64":  # numpy comes from the Pi's own index, which is not ours
            wanted = [requirement for requirement in wanted if requirement.name != "numpy"]
            options.append("--no-deps")
        machine = self.machine.replace("armv8l", "armv7l")
        for tag in ("manylinux2014", *(f"manylinux_2_{minor}" for minor in GLIBC_MINORS)):
            options += ["--platform", f"{tag}_{machine}"]
        pip = sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:"
        names = [f"{requirement.name}{requirement.specifier}" for requirement in wanted]
        subprocess.run([*pip, "--dest", folder, *options, *names], check=True)


def platforms():
    return [
        Platform(machine, python, interpreter)
        for machines, pythons, interpreter in ROW.findall((ROOT / "docs" / "daemon.md").read_text())
        for machine in re.findall(r"`(\w+)`", machines)
        for python in pythons.split(", ")
    ]


if __name__ == "__main__":
    for platform in platforms():
        print(*platform, flush=True)
        platform.fetch_wheels(sys.argv[1])

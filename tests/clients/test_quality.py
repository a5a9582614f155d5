"""Search quality on public names and titles. Each floor is just under the figure in docs/names.md."""

import re
import subprocess
import sys

import pytest
from conftest import BINARY, ENVIRONMENT

FLOORS = {
    "cases": {"cases": 100},
    "names": {
        "ar-variants": 87.5,
        "alalc-to-arabic": 96.5,
        "popular-to-arabic": 92,
        "arabic-to-latin": 96.5,
        "latin-variants": 83,
        "precision": 98.2,
        "coverage": 79.5,
    },
    "titles": {"as-typed": 99.5, "arabic-to-romanised": 98, "romanised-to-arabic": 98},
}


@pytest.mark.parametrize("what", FLOORS)
def test_no_figure_falls_below_its_floor(data, what):
    command = [sys.executable, "-B", data.parent / "tools/score.py", what, "--isnad", BINARY]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    figures = {name: float(got) for name, got in re.findall(r"(\S+) ([\d.]+)/\d+", done.stdout.splitlines()[-1])}
    assert figures.keys() == FLOORS[what].keys()
    assert {name: got for name, got in figures.items() if got < FLOORS[what][name]} == {}

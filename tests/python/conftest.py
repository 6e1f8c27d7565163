"""The installed package, as a user has it. Run `pip install '.[evolve]'` first."""

import subprocess
from pathlib import Path

import gluing_harness as gh
import pytest

PROJECT = Path(__file__).parents[2]
HOLES = [
    {"mass": 0.6, "position": [0, 0, 1], "spin": [0, 0, 0.2]},
    {"mass": 0.4, "position": [0, 0, -1], "momentum": [0, 0, 0.05]},
]


@pytest.fixture(scope="session")
def project():
    return PROJECT


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def shell():
    def run(line):
        done = subprocess.run(["bash", "-euo", "pipefail", "-c", line], capture_output=True, text=True, check=False)
        assert done.returncode == 0, f"{line}\n{done.stdout[-2000:]}\n{done.stderr[-4000:]}"
        return done

    return run


@pytest.fixture(scope="session")
def solution(tmp_path_factory):
    return gh.glue(HOLES, [10, 20], radial=64, angular=12, cache=tmp_path_factory.mktemp("cache"))

import json
import os
import shutil
import subprocess
from pathlib import Path

import pyarrow.parquet


def ran(shell, flags):
    printed = json.loads(shell(f"harness run experiments/evolve_short.yaml --json {flags}").stdout)
    return printed, {stage["name"] for stage in printed["stages"] if stage["status"] == "ran"}


def test_the_short_evolution_holds_and_only_what_changed_runs_again(shell):
    shell("harness init evolve_short")
    printed, _ = ran(shell, "")
    claims = [claim["claim"].split()[0] for stage in printed["stages"] for claim in stage["claims"]]
    assert {"glued_before_gauge", "unglued_before_gauge", "orders.order"} <= set(claims)
    waves = pyarrow.parquet.read_table("reports/evolve_short/waves.parquet")
    assert waves.column_names == ["data", "radius", "t", "l", "m", "real", "imaginary"]

    with Path("experiments/evolve_short.yaml").open("a") as file:
        file.write("  pictures: {with: {figures: {plane: {caption: Another}}}}\n")
    assert ran(shell, "")[1] == {"pictures"}
    assert not ran(shell, "--set shell=[4,16] --only glued")[1] & {"generate", "build", "unglued"}

    tilted = "--set holes.0.position=[0.2,0,0.2] --only glued"
    assert "this code is axisymmetric" in shell(f"! harness run experiments/evolve_short.yaml {tilted}").stderr


def test_without_the_package_the_message_says_how_to_install_it(shell, project):
    shell("harness init evolve")
    environment = os.environ | {"HARNESS_PYTHON": shutil.which("false")}
    command = [project / "target/release/harness", "run", "experiments/evolve.yaml"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "needs the Python package with NRPy: pip install '.[evolve]'" in done.stderr

"""The package as users get it: built, and installed away from the checkout."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT


def call(*command, **more):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **more)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_runs_a_built_in_scenario(origin, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in ("vedette", "scenarios"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / file, source)
    pip, offline = (sys.executable, "-m", "pip"), ("--no-deps", "--no-build-isolation", "--no-index")
    if origin == "wheel":
        call(*pip, "wheel", *offline, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = ("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "A copy"]):
            call(*git, *step)
        package = f"git+{source.as_uri()}"
    call(*pip, "install", *offline, "--no-compile", "--target", site, package)
    assert (site / "vedette" / "py.typed").exists()

    env = {**os.environ, "PYTHONPATH": str(site)}
    where = "from vedette.scenarios.builtin import FOLDER; print(FOLDER)"
    assert call(sys.executable, "-c", where, env=env).startswith(str(site))
    output = call(
        sys.executable, site / "bin" / "vedette", "run", "border-uav", "--rounds", 300, "--json", env=env
    )
    assert len({row["defender"] for row in json.loads(output)["results"]}) == 3

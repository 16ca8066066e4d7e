"""The package as users get it: built, and installed away from the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from packaging.version import Version

from tests.support import ROOT
from tests.support.oldest import pins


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
        sys.executable, site / "bin" / "vedette", "run", "reserve", "--rounds", 64, "--json", env=env
    )
    assert len({row["defender"] for row in json.loads(output)["results"]}) == 4
    assert "<script>" in Path(json.loads(output)["report"]).read_text(encoding="utf-8")


def test_no_text_names_an_install_that_would_fetch_a_strangers_package():
    texts = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md"), *ROOT.glob("[ev]*/**/*.py")]
    assert texts
    assert [path.name for path in texts if re.search(r"install .?vedette", path.read_text("utf-8"))] == []


def test_the_floors_leave_out_the_versions_that_are_known_to_fail():
    floors = dict(pin.split("==") for pin in pins())
    for name, failing in {"highspy": "1.16.0", "scipy": "1.14.1", "shapely": "2.0.3"}.items():
        assert Version(floors[name]) > Version(failing)

"""Prints a pin for the lowest version of each library that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path


def pins():
    text = (Path(__file__).resolve().parents[2] / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["cluster"], *extras["gis"]]
    return [re.sub(r"(\[.*\])?>=", "==", requirement) for requirement in wanted]


if __name__ == "__main__":
    print(*pins(), sep="\n")

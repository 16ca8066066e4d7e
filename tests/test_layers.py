"""The shape of the package: which way imports point, and what loads when."""

import ast
import subprocess
import sys

import pytest

from tests.support import ROOT

LAYERS = ["games", "solvers", "policies", "scenarios", "envs", "evaluation", "cli"]
SOURCES = sorted((ROOT / "vedette").rglob("*.py"))


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def rank(name):
    return LAYERS.index(name) if name in LAYERS else -1


def test_imports_point_up_the_layers_only():
    inner = [path for path in SOURCES if path.parent != ROOT / "vedette" or not path.stem.startswith("__")]
    wrong = [
        (str(path.relative_to(ROOT)), name)
        for path in inner
        for name in imports(path)
        if name.startswith("vedette.")
        and rank(name.split(".")[1]) > rank(path.relative_to(ROOT / "vedette").parts[0])
    ]
    assert inner
    assert wrong == []


def test_one_module_touches_highs():
    solvers = ("highspy", "scipy.optimize.linprog", "scipy.optimize.milp")
    assert [path.name for path in SOURCES if any(n.startswith(solvers) for n in imports(path))] == [
        "highs.py"
    ]


@pytest.mark.parametrize("module", ["vedette", "vedette.cli"])
def test_nothing_heavy_loads_on_import(module):
    heavy = {"scipy", "numba", "matplotlib", "pydantic", "highspy", "networkx", "torch"}
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert heavy & set(loaded.split()) == set()


def test_public_names_stay_functions_once_their_modules_load():
    import vedette

    assert all(callable(getattr(vedette, name)) for name in vedette.__all__)

"""The shape of the package: which way imports point, and what loads when."""

import ast
import subprocess
import sys

import networkx as nx
import pytest

from tests.support import ROOT

LAYERS = "games solvers policies readers scenarios envs evaluation training reports cli".split()  # noqa: SIM905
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


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and those for type checking count too."""
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in SOURCES
    }
    graph = nx.DiGraph(
        (module, name if name in modules else name.rpartition(".")[0])
        for module, path in modules.items()
        for name in imports(path)
        if module != "vedette" and name.startswith("vedette.")
    )
    assert len(graph) > 100
    assert [sorted(circle) for circle in nx.strongly_connected_components(graph) if len(circle) > 1] == []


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


def test_one_list_says_what_is_public():
    import vedette

    assert dir(vedette) == sorted(vedette.__all__)
    assert all(callable(getattr(vedette, name)) and getattr(vedette, name).__doc__ for name in dir(vedette))
    tree = ast.parse((ROOT / "vedette" / "__init__.py").read_text(encoding="utf-8"))
    typed = [node.asname for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname]
    assert sorted(typed) == dir(vedette)

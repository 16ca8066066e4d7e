"""Runs the code in the manual and the examples, each page in a folder of its own."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

from tests.support import ROOT, api

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.M | re.S)


def case(path):
    """What trains a network needs the `rl` extra."""
    code = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        code = "".join(text for language, _, text in BLOCK.findall(code) if language != "text")
    marks = [pytest.mark.rl] if re.search(r"vedette[. ]train\b|stable_baselines3", code) else []
    return pytest.param(path, id=path.relative_to(ROOT).as_posix(), marks=marks)


@pytest.mark.parametrize("page", list(map(case, PAGES)))
def test_a_pages_code_runs(page, cli):
    names = {"__name__": "__main__"}
    for language, title, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, str(page), "exec"), names)
        elif language == "sh":
            for line in code.splitlines():
                if line.startswith("vedette "):
                    done = cli(*shlex.split(line, comments=True)[1:])
                    assert done.code == 0, f"{line}\n{done.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_pages_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)$", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


@pytest.mark.parametrize("example", list(map(case, sorted((ROOT / "examples").glob("*.py")))))
def test_an_example_runs_and_reports(example, capsys):
    runpy.run_path(str(example), run_name="__main__")
    assert re.search(r"\d\.\d", capsys.readouterr().out)


def test_the_api_reference_is_what_the_public_list_generates():
    assert (ROOT / "docs/api.md").read_text(encoding="utf-8") == api.page()

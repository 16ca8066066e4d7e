"""The page in a real browser, and users' names in everything that a run writes."""

import base64
import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support.sweeps import read_csv, scenario
from vedette import evaluate, load
from vedette.reports.pictures import picture, render
from vedette.scenarios.agents import deploy

SCRIPT = "<script>alert(1)</script>"
TARGETS = ["<script>", "=1+1", "[red]", "$x^$", "東京", "</text>&amp;"]
DEFENDERS = [SCRIPT, "=1+1", "_$x^$"]
ATTACKERS = ["[red]", '"><img src=x onerror=a()>', "{{7*7}}\x1b[2J", "w" * 200]


def hostile(sweep=""):
    rows = ", ".join(f"{{ name = {json.dumps(name)}, value = {at + 1} }}" for at, name in enumerate(TARGETS))
    game = f'format = 1\nname = "</title>{SCRIPT}{"n" * 99}"\ndescription = "{SCRIPT}"\n'
    game += f'[game]\nkind = "targets"\nresources = 2\ntargets = [{rows}]\n'
    lineup = "[simulation]\nrounds = 120\n"
    for table, names, kinds in (
        ("defenders", DEFENDERS, ["equilibrium", "uniform", "most-valuable"]),
        ("attackers", ATTACKERS, ["best-response", "random", "q-learning", "worst-ties"]),
    ):
        lineup += "".join(
            f'[[{table}]]\nname = {json.dumps(name)}\nkind = "{kind}"\n'
            for name, kind in zip(names, kinds, strict=True)
        )
    return scenario(sweep, game, lineup)


def words(image):
    """The pieces of text in an SVG picture."""
    tree = ElementTree.fromstring(base64.b64decode(image.removeprefix("data:image/svg+xml;base64,")))
    return {"".join(node.itertext()) for node in tree.iter("{http://www.w3.org/2000/svg}text")}


@pytest.mark.parametrize(
    "sweep", ["", f'"defenders.1.method" = ["origami", "{SCRIPT}", "$x^$"]'], ids=["one", "sweep"]
)
def test_the_page_works_offline_at_any_width_and_names_stay_text(browser, sweep):
    done = evaluate(hostile(sweep))
    alone = Path(shutil.copy(done.report, "alone.html")).absolute().as_uri()
    page, events = browser.new_page(offline=True), []
    page.on("request", lambda request: request.url.startswith("data:") or events.append(request.url))
    for event in ("dialog", "pageerror", "console"):
        page.on(event, lambda happening: events.append(happening))
    page.goto(alone)
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    for width, height in ((1280, 800), (360, 740)):
        page.set_viewport_size({"width": width, "height": height})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        headline = page.locator("#finding p").first
        assert headline.inner_text() == done.finding[0]
        assert headline.bounding_box()["y"] + headline.bounding_box()["height"] < height
    images = page.evaluate("[...document.images].map(image => [image.src, image.naturalWidth, image.alt])")
    assert len(images) >= 5
    assert all(width > 0 and caption for _, width, caption in images)
    assert (events, page.locator("script").count()) == ([alone], 0)
    assert page.title().startswith(f"</title>{SCRIPT}")
    shown = {name.replace("\x1b", "\\x1b") for name in DEFENDERS + ATTACKERS}
    assert shown <= set(page.locator("td").all_inner_texts())
    assert {*TARGETS, *DEFENDERS, "{{7*7}}\\x1b[2J"} <= set().union(
        *(words(source) for source, _, _ in images)
    )
    page.close()


@pytest.mark.usefixtures("no_pictures")
def test_names_stay_text_in_the_terminal_and_the_csv(cli):
    done = cli("run", hostile(), "--out", "out")
    assert all(name in done.out for name in [*DEFENDERS, "[red]", "{{7*7}}\\x1b[2J"])
    assert "\x1b" not in done.out + done.err
    rows = read_csv("out/results.csv")
    assert {row["defender"] for row in rows} == {SCRIPT, "'=1+1", "_$x^$"}
    assert all(float(row["mean"]) < 0 for row in rows)


def test_a_control_character_does_not_spoil_a_picture():
    def draw(figure):
        figure.suptitle("a\x07b")
        return ""

    assert words(render(draw).image) == {"a\\x07b"}


@pytest.mark.usefixtures("no_pictures")
def test_a_long_sweep_is_cut_short_on_the_page_and_whole_in_the_csv(monkeypatch):
    monkeypatch.setattr("vedette.reports.digest._MOST_ROWS", 4)
    done = evaluate(scenario('"game.resources" = [0, 1, 2, 3, 4]\nsimulate = false'))
    assert "3 more settings are in results.csv" in done.report.read_text(encoding="utf-8")
    assert "from 0 to 4" in done.finding[0]
    assert len(read_csv(done.folder / "results.csv")) == 10


@pytest.mark.parametrize("defender", ["UAVs that signal", "fixed route"])
def test_a_map_shows_the_animals_the_boundary_and_its_coordinates(defender):
    drawn = picture(deploy(load("reserve"), defender).strategy)
    assert {"animals, as a share of the most", "19.04°S", "24.04°E"} <= words(drawn.image)
    assert "The black line is the boundary. Small white squares mark the posts." in drawn.caption

"""The replay in the report: in a real browser, and what each side is shown."""

import json
import shutil
from pathlib import Path

import pytest

import vedette
from vedette.reports.reels import reel_of
from vedette.reports.reels.reel import ATTACKER, DEFENDER, REFEREE
from vedette.scenarios.agents import deploy
from vedette.scenarios.builtin import built_in

pytestmark = pytest.mark.usefixtures("no_pictures")

SCRIPT = "</script><img src=x onerror=alert(1)>"
BUILT_INS = ["reserve", "border-chase", "rumour-campaign", "election-day"]


def first_pairing(name):
    loaded = vedette.load(name)
    sides = {"defenders": loaded.defenders, "attackers": loaded.attackers}
    return loaded.variant(
        {side: [next(iter(of.values())).model_dump(exclude_none=True)] for side, of in sides.items()}
    )


def opened(browser, report):
    """The report alone in a folder, with no network. `events` gets whatever should not happen."""
    alone = Path(shutil.copy(report, "alone.html")).absolute().as_uri()
    page, events = browser.new_page(offline=True), []
    page.on("request", lambda request: request.url.startswith(("data:", alone)) or events.append(request.url))
    for event in ("dialog", "pageerror", "console"):
        page.on(event, lambda happening: events.append(happening))
    page.goto(alone)
    return page, events


@pytest.mark.parametrize("name", BUILT_INS)
def test_it_plays_pauses_scrubs_and_changes_view_by_keyboard_at_any_width(browser, name):
    report = vedette.evaluate(first_pairing(name), rounds=60).report
    assert report.stat().st_size < 5e6
    for width in (1280, 360):
        page, events = opened(browser, report)
        page.set_viewport_size({"width": width, "height": 740})
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        page.wait_for_selector(
            "#scrub:not([aria-valuetext=" + json.dumps(page.inner_text("#moment b")) + "])"
        )
        page.keyboard.press("Space")
        assert page.inner_text("#play") == "Play"
        page.keyboard.press("Tab")
        page.keyboard.press("End")
        assert page.input_value("#scrub") == page.get_attribute("#scrub", "max")
        logs = [page.inner_text("#log")]
        page.keyboard.press("Tab")
        for _ in range(2):
            page.keyboard.press("ArrowRight")
            logs.append(page.inner_text("#log"))
        # Those pursuers see him at every node, and so see all that the referee does.
        assert len(set(logs)) == (2 if name == "border-chase" else 3)
        assert page.locator("#marks > *").count() > 0
        ground, log = (page.locator(part).bounding_box() for part in ("#ground", "#log"))
        assert (log["x"] > ground["x"] + ground["width"]) == (width > 360)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert events == []
        page.close()


def test_names_stay_text(browser):
    text = built_in()["starters/polling"].read_text(encoding="utf-8")
    name = vedette.load("starters/polling").game.names[0]
    Path("s.toml").write_text(text.replace(f'"{name}"', json.dumps(SCRIPT)), encoding="utf-8")
    page, events = opened(browser, vedette.evaluate("s.toml", rounds=30).report)
    page.focus("#scrub")
    page.keyboard.press("End")
    assert SCRIPT in page.inner_text("#log")
    assert (events, page.locator("#replay img").count()) == ([], 0)
    page.close()


def shown(name, attacker, side):
    """The marks, frame by frame, and the events."""
    loaded = vedette.load(name)
    made = reel_of(loaded, deploy(loaded), attacker)
    marks = [[mark for mark in frame[2] if mark[3] & side] for frame in made["frames"]]
    return marks, "\n".join(text for _, seen, text in made["events"] if seen & side)


def kinds(marks):
    return {mark[0] for frame in marks for mark in frame}


def test_in_the_park_neither_side_is_shown_what_it_could_not_know():
    (all_marks, everything), (her_marks, hers), (his_marks, his) = (
        shown("park", "trial-and-error", side) for side in (REFEREE, DEFENDER, ATTACKER)
    )
    assert {"intruder", "snare", "guard"} <= kinds(all_marks)
    assert not {"intruder", "snare", "kill"} & kinds(her_marks)
    assert all(words in everything for words in ("false alarm", "enters", "sets a snare"))
    assert not any(words in hers for words in ("false alarm", "enters", "sets a snare"))
    assert "calls a ranger" not in his
    # A ranger's own mark has her number. What he glimpses at his target has none.
    assert not any(mark[4] for frame in his_marks for mark in frame if mark[0] in ("guard", "uav", "alert"))


def test_an_intruder_sees_the_pursuers_only_at_the_start():
    marks, told = shown("border-chase", "best-response", ATTACKER)
    assert sum("guard" in kinds([frame]) for frame in marks) == told.count("intruder starts") == 6
    assert "pursuer 1 moves" not in told


@pytest.mark.parametrize("name", ["rumour-campaign", "election-day"])
def test_in_an_election_neither_side_is_shown_the_others_picks(name):
    hers, his = (kinds(shown(name, "best-response", side)[0]) for side in (DEFENDER, ATTACKER))
    assert ("guard" in hers, "intruder" in hers, "guard" in his, "intruder" in his) == (
        True,
        False,
        False,
        True,
    )

import csv
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from PIL import Image

import vedette
from tests.support import CASES
from tests.support.simulation import assert_agrees
from vedette.games.polling import PollingGame
from vedette.games.precincts import PrecinctsGame


def played(game, attacker, rounds, defender="equilibrium"):
    attacker = attacker if isinstance(attacker, dict) else {"kind": attacker}
    scenario = vedette.Scenario(game, defenders=[{"kind": defender}], attackers=[attacker])
    return vedette.run(scenario, rounds=rounds).pairings[0]


def erlang_a(arrivals, service, patience, stations, most=2000):
    """The share who give up in the steady state, from the balance of a birth and death chain."""
    present = np.arange(1, most)
    leaving = np.minimum(present, stations) / service + np.maximum(present - stations, 0) / patience
    weights = np.cumprod(arrivals / leaving)
    return weights @ np.maximum(present - stations, 0) / patience / (1 + weights.sum()) / arrivals


@pytest.mark.parametrize("seed", range(5))
def test_with_no_frictions_it_is_the_theory(seed):
    theory = PrecinctsGame(np.random.default_rng(seed).integers(0, 9, (5, 2)) * 2 + [[1, 0]], 1, 2)
    pairing = played(PollingGame(theory), "best-response", 400)
    assert pairing.exact == pytest.approx(vedette.solve(theory).value)
    assert_agrees(pairing)
    assert pairing.describe()["overturned"] == pytest.approx(-pairing.mean)


@pytest.mark.parametrize(("service", "patience", "stations"), [(1, 2, 5), (2, 1, 8), (1, 5, 3)])
def test_a_long_even_day_gives_up_at_the_erlang_a_rate(service, patience, stations):
    frictions = {
        "service_minutes": service,
        "patience_minutes": patience,
        "voters_per_station": 7200 / stations,
    }
    game = PollingGame(PrecinctsGame([[4000, 3200]], 0, 1), frictions, hours=24)
    gave_up = played(game, "no-attack", 60).describe()["gave_up"]
    assert gave_up == pytest.approx(erlang_a(5, service, patience, stations), rel=0.03)


def one_precinct(crews, **frictions):
    return PollingGame(PrecinctsGame([[600, 0], [0, 590]], 0, 1), frictions, crews=crews, hours=10)


def test_an_outage_loses_those_who_come_after_it_begins():
    figures = played(one_precinct(0), {"kind": "best-response", "hour": 6}, 100).describe()
    assert figures["votes_lost"] == pytest.approx(0.4 * 600, rel=0.02)


def test_a_crew_ends_the_outage_after_notice_travel_and_repair():
    delays = {"notice_minutes": 10, "travel_minutes": 20, "repair_minutes": 30}
    patient, hasty = (
        played(one_precinct(1, **delays, **more), "best-response", 200).describe()
        for more in ({}, {"patience_minutes": 15})
    )
    # One voter comes each minute. She waits out what is left of the hour, or gives up before it is over.
    assert (patient["votes_lost"], patient["overturned"], patient["overturned_in_theory"]) == (0, 0, 1)
    assert patient["wait_minutes"] == pytest.approx(60 * 30 / 1190, rel=0.04)
    assert hasty["votes_lost"] == pytest.approx(60 - 15 * (1 - np.exp(-4)), rel=0.04)


def test_timing_the_attack_beats_striking_at_opening():
    game = one_precinct(1, repair_minutes=90)
    assert played(game, "best-timed", 30).mean == -1
    assert played(game, "best-response", 30).mean == 0


def test_a_precincts_plan_deploys_here(cli):
    text = (CASES / "polling-no-frictions.toml").read_text()
    Path("theory.toml").write_text(text.replace('"polling"', '"precincts"'))
    assert cli("solve", "theory.toml", "--out", "plan.json").code == 0
    Path("day.toml").write_text(text + '[[defenders]]\nplan = "plan.json"\n')
    assert vedette.run("day.toml", rounds=50).pairings[0].exact == pytest.approx(-0.5)


def test_the_defender_guards_and_then_dispatches():
    env = gymnasium.make("vedette/Polling-v0", scenario="starters/polling", role="defender", log=True)
    info, over = env.reset(seed=1)[1], False
    for action in (5, 5):
        _, _, over, _, info = env.step(action)
    sent = []
    while not over:
        sent.append(int(np.argmax(info["action_mask"])))
        _, _, over, _, info = env.step(sent[-1])
    names = env.unwrapped.game.names
    went = [event.where for event in env.unwrapped.events if event.who.startswith("crew")]
    assert sent
    assert {names[at] for at in sent if at < 5} == set(went)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hours": 25}, "at most 24"),
        ({"hours": 11}, "give one for each hour"),
        ({"frictions.arrivals": [0] * 12}, "nobody would come"),
        ({"frictions.patience": 3}, "patience_minutes"),
        ({"frictions.return_chance": 2}, "return_chance"),
    ],
)
def test_bad_keys_are_refused(changes, message):
    with pytest.raises(vedette.InputError, match=message):
        vedette.load("starters/polling").game_with(changes)


def test_a_day_is_filmed_with_its_log(cli):
    done = cli("replay", "starters/polling", "--frame-minutes", 120, "--json").json
    with Image.open(done["gif"]) as film:
        assert film.n_frames == done["frames"] == 7
    rows = list(csv.DictReader(Path(done["log"]).read_text().splitlines()))
    assert len(rows) == done["events"]
    assert [row["who"] for row in rows].count("attacker") == 2

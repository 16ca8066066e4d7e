import csv
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from PIL import Image

import vedette
from tests.support.campaigns import draw_small
from tests.support.simulation import assert_agrees
from vedette.games.campaign import CampaignGame


def played(game, defenders, attackers, rounds=4000):
    entries = [[{"kind": kind} for kind in kinds] for kinds in (defenders, attackers)]
    run = vedette.run(vedette.Scenario(game, defenders=entries[0], attackers=entries[1]), rounds=rounds)
    return {(pairing.defender, pairing.attacker): pairing for pairing in run.pairings}


def hide_and_seek(**more):
    """Each of three channels has four voters of its own, and a correction always works."""
    audiences = np.kron(np.eye(3), np.ones(4))
    return CampaignGame(0.5 * audiences, audiences, 1, 1, 3, fading=1, **more)


@pytest.mark.parametrize("seed", range(10))
def test_simulation_agrees_with_the_exact_value(seed):
    pairings = played(
        draw_small(seed).game(), ["equilibrium", "spend-late"], ["best-response", "spend-early"]
    )
    for pairing in pairings.values():
        assert_agrees(pairing)


def test_the_chance_of_an_overturn_is_the_binomial_tail():
    game = CampaignGame([[0.5] * 4], [[0] * 4], 0, 1, 1, lead=6)
    figures = played(game, ["equilibrium"], ["best-response"], 20_000)[
        "equilibrium", "best-response"
    ].describe()
    assert figures["overturn_chance"] == pytest.approx(5 / 16, abs=0.015)


@pytest.mark.parametrize(
    "leakage", [{"model": "watched", "targets": ["c0", "c1"]}, {"model": "adversarial", "probability": 1}]
)
def test_a_spy_beats_the_best_schedule_and_has_no_exact_value(leakage):
    pairings = played(hide_and_seek(leakage=leakage), ["equilibrium"], ["best-response", "best-schedule"])
    spy, blind = (pairings["equilibrium", kind] for kind in ("best-response", "best-schedule"))
    assert_agrees(blind)
    assert spy.exact is None
    assert spy.ci_high < blind.exact - 0.3


def test_a_defender_who_answers_polls_finds_an_attacker_who_stays_put():
    sway = np.kron(np.diag([0.1, 0.1, 0.5]), np.ones(20))
    game = CampaignGame(sway, 0.9 * (sway > 0), 1, 1, 6, recovery=0.6, fading=1, polls=40)
    pairings = played(game, ["answer-polls", "spend-evenly"], ["spend-evenly", "best-response"], 500)
    answering = pairings["answer-polls", "spend-evenly"]
    assert answering.exact is None
    assert answering.ci_low > pairings["spend-evenly", "spend-evenly"].exact / 2
    assert pairings["answer-polls", "best-response"].mean <= answering.ci_high


def test_a_watcher_learns_to_avoid_a_fixed_schedule():
    pairings = played(hide_and_seek(), ["biggest-channels"], ["frequencies", "best-response"], 2000)
    curve = pairings["biggest-channels", "frequencies"].episodes.curve
    assert curve[1:].mean() == pytest.approx(-pairings["biggest-channels", "best-response"].exact, rel=0.05)
    assert curve[0] < 0.9 * curve[1:].mean()


@pytest.mark.parametrize("role", ["attacker", "defender"])
def test_each_side_acts_every_week_within_its_total(role):
    env = gymnasium.make("vedette/Campaign-v0", scenario="starters/campaign", role=role)
    info, picks, rewards, over = env.reset(seed=0)[1], 0, [], False
    while not over:
        action = int(np.argmax(info["action_mask"]))
        picks += action < 3
        _, reward, over, _, info = env.step(action)
        rewards.append(reward)
    assert (len(rewards), picks) == (4, 2 if role == "attacker" else 3)
    assert not any(rewards[:-1])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"weeks": 0}, "weeks"),
        ({"weeks": 105}, "at most 104"),
        ({"fading": 1.5}, "fading"),
        ({"contacts": [["v1", "v9"]]}, "v9"),
        ({"contacts": None}, "needs 'contacts'"),
        ({"lead": 0}, "lead"),
    ],
)
def test_bad_keys_are_refused(changes, message):
    with pytest.raises(vedette.InputError, match=message):
        vedette.load("starters/campaign").game_with(changes)


def test_answering_polls_needs_polls():
    with pytest.raises(vedette.InputError, match="needs a game with 'polls'"):
        played(hide_and_seek(), ["answer-polls"], ["random"])


def test_a_film_has_a_frame_for_each_week_and_its_log_keeps_to_the_budgets(cli):
    done = cli("replay", "starters/campaign", "--json").json
    with Image.open(done["gif"]) as film:
        assert film.n_frames == done["frames"] == 4
    rows = list(csv.DictReader(Path(done["log"]).read_text().splitlines()))
    assert [sum(row["who"] == who for row in rows) for who in ("defender", "attacker")] == [3, 2]
    assert [float(row["number"]) for row in rows if row["what"] == "believe"][-1] == done["supporters_lost"]

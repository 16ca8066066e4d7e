"""Every scheme of `warnings`, `persuasion` and `audience`, deployed against its receivers."""

import gymnasium
import numpy as np
import pytest

import vedette
from tests.support import CASES
from tests.support.simulation import assert_agrees
from vedette.games.audience import AudienceGame
from vedette.games.objectives import ByCount
from vedette.games.persuasion import PersuasionGame
from vedette.games.priors import Sampler

RECEIVERS = [{"kind": kind} for kind in ("obedient", "best-response", "worst-ties", "random")]
QUANTAL = {"kind": "quantal", "rationality": 1.5}


def play(scenario, defenders, attackers, rounds=6000):
    game = vedette.load(scenario).game
    return vedette.run(vedette.Scenario(game, defenders, attackers, {"rounds": rounds, "episodes": 100}))


@pytest.mark.parametrize(
    ("scenario", "defender"),
    [
        ("fare-evasion", {}),
        ("fare-evasion", {"margin": 0.3}),
        ("fare-evasion", {"kind": "no-signs"}),
        (CASES / "warnings-three-deployments.toml", {}),
        ("starters/persuasion", {}),
        ("prosecutor", {"margin": 0.1}),
        *(
            (CASES / "persuasion-two-areas.toml", {"method": m})
            for m in ("border", "independent", "explicit")
        ),
        ("starters/audience", {"kind": "private"}),
        ("starters/audience", {"kind": "public"}),
        ("starters/audience", {"method": "continuous-greedy"}),
    ],
)
def test_a_scheme_earns_its_value_and_disobeying_gains_nothing(scenario, defender):
    results = play(scenario, [defender], [*RECEIVERS, QUANTAL])
    obedient, best = results.pairings[:2]
    for pairing in results.pairings:
        assert_agrees(pairing)
        assert pairing.expected.attacker <= obedient.expected.attacker + 1e-7
        his = pairing.episodes.attacker / pairing.episodes.lengths
        assert abs(his.mean() - pairing.expected.attacker) <= 4.4 * his.std(ddof=1) / 10 + 1e-9
    solution = results.defenders[0].solution
    assert obedient.exact == pytest.approx(best.exact if solution is None else solution.value)


@pytest.mark.parametrize(
    ("scenario", "values"),
    [
        ("prosecutor", {"full-information": 1 / 3, "no-information": 0, "sender-best": 0}),
        (CASES / "persuasion-two-areas.toml", {"full-information": -2 / 3, "no-information": -2 / 3}),
        (CASES / "audience-private.toml", {"full-information": 0.2, "no-information": 0, "public": 0.4}),
    ],
)
def test_baselines_earn_what_can_be_worked_out_by_hand(scenario, values):
    for pairing in play(scenario, [{"kind": kind} for kind in values], [{}]).pairings:
        assert pairing.exact == pytest.approx(values[pairing.defender])
        assert_agrees(pairing)


def test_an_audience_shows_private_beside_public_by_default():
    results = vedette.run(CASES / "audience-public.toml", rounds=60)
    exact = {
        pairing.defender: pairing.exact for pairing in results.pairings if pairing.attacker == "obedient"
    }
    assert (exact["private"], exact["public"]) == pytest.approx((1, 0.4))


def verdicts(size, rng):
    guilty = rng.random(size) < 1 / 3
    return np.tile([1, 0], (size, 1)), np.column_stack([guilty, ~guilty])


def weather(size, rng):
    return np.where(rng.random((size, 1)) < 0.2, 1, -1) * np.ones(2)


@pytest.mark.parametrize(
    ("game", "honest"),
    [
        (PersuasionGame(Sampler(2, verdicts), epsilon=0.1, samples=12), 1 / 3),
        (AudienceGame(weather, ByCount([0, 1, 1]), epsilon=0.1, samples=12), 0.2),
        (AudienceGame(weather, ByCount([0, 1, 1]), epsilon=0.1, samples=12, channel="public"), 0.2),
    ],
)
def test_black_box_schemes_are_deployed_too(game, honest):
    results = play(game, [{}, {"kind": "full-information"}], RECEIVERS[:2], rounds=1500)
    figures = results.defenders[0].solution.figures
    assert figures["gain_from_disobeying"] <= 0.1
    for pairing, expected in zip(
        results.pairings, [figures["estimated_value"]] * 2 + [honest] * 2, strict=True
    ):
        assert pairing.exact is None
        assert pairing.mean == pytest.approx(expected, abs=0.05 + 3 * figures["standard_error"])


@pytest.mark.parametrize(("scenario", "margin"), [("prosecutor", 0.15), ("fare-evasion", 0.3)])
def test_a_margin_pays_against_a_receiver_who_counts(scenario, margin):
    defenders = [{}, {"name": "margin", "margin": margin}]
    plain, careful = play(scenario, defenders, [{"kind": "frequencies"}], rounds=40_000).pairings
    assert careful.ci_low > plain.ci_high


def test_an_audience_that_counts_learns_to_ignore_empty_advice():
    everybody = [f"r{at}" for at in range(4)]
    always = {"support": [{"state": state, "act": everybody} for state in ("s0", "s1")]}
    defenders = [always, {"kind": "full-information"}]
    ignored, trusted = play(CASES / "audience-private.toml", defenders, [{"kind": "frequencies"}]).pairings
    assert ignored.mean < 0.06
    assert trusted.mean == pytest.approx(0.2, abs=0.025)


def test_a_private_receiver_hears_only_his_own_advice():
    rng, game = np.random.default_rng(0), vedette.load("starters/audience").game
    telling = game.defend(200, rng)
    told = rng.integers(2, size=(4, 200))
    for advice in told:
        telling.play(advice)
    private, public = (game.on(channel).attack(telling.days(), rng) for channel in ("private", "public"))
    for advice in told:
        assert len(np.unique(private.observe(), axis=0)) == 2
        assert (private.observe()[:, 0] == advice).all()
        assert (public.observe()[:, 2:] == told.T).all()
        private.play(rng.integers(2, size=200))
        public.play(advice)


def test_a_defender_places_guards_and_then_signs():
    env = gymnasium.make(
        "vedette/Warnings-v0", scenario="starters/warnings", role="defender", render_mode="ansi"
    )
    env.reset(seed=0)
    for action in (2, 1, 0, 1, 0):
        env.step(action)
    assert "gate: sign alone" in env.render()
    assert "dock: guard and sign" in env.render()


def test_a_sender_who_tells_the_truth_is_believed():
    env = gymnasium.make("vedette/Persuasion-v0", role="defender")
    state, _ = env.reset(seed=0)
    for _ in range(30):
        guilty = state[2] == 1
        state, reward, *_ = env.step(0 if guilty else 1)
        assert reward == guilty

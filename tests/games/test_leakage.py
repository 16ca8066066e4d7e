import numpy as np
import pytest

from vedette import InputError
from vedette.games.checks import Names
from vedette.games.generators import covariant_payoffs
from vedette.games.leakage import Leakage, Timing
from vedette.games.targets import TargetsGame

DAY = np.array([[True, False, True]])


def turn(leakage, size=1):
    game = TargetsGame(covariant_payoffs(3), 2, leakage=leakage, attacker_may_abstain=True)
    return game.attack(DAY.repeat(size, axis=0), np.random.default_rng(0))


def test_he_sees_nothing_until_he_has_chosen_every_target():
    played = turn({"model": "watched", "count": 2})
    played.play(np.array([2]))
    assert played.observe().tolist() == [[0, 0, 1, 0, 0, 0, 0]]
    assert played.legal().tolist() == [[True, True, False, False]]
    played.play(np.array([1]))
    assert played.observe().tolist() == [[0, 1, 1, 0, 0, 1, 1]]
    played.play(np.array([3]))
    assert np.ravel(played.payoffs()).tolist() == [0, 0]
    assert played.scene(0).marks == ["guard", "seen empty", "seen guarded"]


def test_a_masked_pick_watches_the_lowest_target_allowed():
    played = turn({"model": "adversarial", "probability": 0.25, "targets": ["t2", "t1"]}, 8_000)
    played.play(np.zeros(8_000, int))
    assert played.observe().mean(axis=0) == pytest.approx([0, 0.25, 0, 0, 0, 0, 1], abs=0.02)


def test_each_target_leaks_with_its_own_chance_and_never_two():
    seen = turn({"model": "probabilistic", "probabilities": {"t2": 0.5, "t1": 0.2}}, 8_000).observe()
    assert seen.mean(axis=0) == pytest.approx([0, 0.2, 0.5, 0, 0, 0.5, 1], abs=0.02)
    assert seen[:, :3].sum(axis=1).max() == 1


@pytest.mark.parametrize(
    ("leakage", "cause"),
    [
        ({}, "'model' is missing"),
        ({"model": "spied"}, "leakage.model: should be"),
        ({"model": "none", "count": 1}, "leakage.count: does not apply"),
        ({"model": "watched"}, "give the 'targets'"),
        ({"model": "watched", "targets": []}, "at least one"),
        ({"model": "watched", "targets": ["t0", "t0"]}, "listed twice"),
        ({"model": "watched", "targets": ["t7"]}, "leakage.targets: unknown target 't7'"),
        ({"model": "watched", "count": -1}, "leakage.count"),
        ({"model": "watched", "count": 1, "probability": 0.5}, "does not apply"),
        ({"model": "watched", "cont": 1}, "did you mean 'count'"),
        ({"model": "adversarial"}, "'probability' is missing"),
        ({"model": "adversarial", "probability": 10}, "leakage.probability"),
        ({"model": "adversarial", "probability": float("nan")}, "leakage.probability"),
        ({"model": "probabilistic"}, "give 'probabilities'"),
        ({"model": "probabilistic", "probabilities": {"t0": 0.7, "t1": 0.7}}, "sum to 1.4"),
        ({"model": "probabilistic", "probabilities": {"t0": 0.7}, "probability": 0.5}, "alone"),
    ],
)
def test_bad_leakage_is_refused(leakage, cause):
    with pytest.raises(InputError, match=cause):
        turn(leakage)


def test_too_many_targets_that_can_leak_are_refused():
    with pytest.raises(InputError, match="at most 2,500 may leak"):
        TargetsGame(covariant_payoffs(10_000), 5, leakage={"model": "watched", "count": 1})


def test_what_comes_last_cannot_be_watched():
    timing = Timing(np.arange(3), np.arange(3))
    assert Leakage.of({"model": "watched", "count": 5}, Names(3), timing=timing).watchable.tolist() == [0, 1]
    with pytest.raises(InputError, match="nothing is left to attack after 't2'"):
        Leakage.of({"model": "watched", "targets": ["t2"]}, Names(3), timing=timing)

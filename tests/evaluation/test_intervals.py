"""A 95% interval holds the truth 95% of the time, also when large losses are rare."""

import numpy as np
import pytest
from scipy import stats

import vedette
from tests.support import ROOT
from tests.support.scales import HUGE, Change, targets
from vedette.evaluation.intervals import interval

RARE = ROOT / "tests" / "faults" / "interval-rare-loss.toml"


@pytest.mark.parametrize("losses", [0.1, 0.5, 1, 2, 3.5, 5, 10, 30])
@pytest.mark.parametrize("noise", [0, 1e-3])
def test_coverage_with_so_many_losses_expected_in_all(losses, noise):
    rng, lengths = np.random.default_rng(0), np.full(40, 500)
    chance = losses / lengths.sum()
    totals = -rng.binomial(500, chance, (2000, 40)) + rng.normal(0, noise * 500**0.5, (2000, 40))
    ends = np.array([interval(row, lengths, (-1, noise))[1:] for row in totals])
    assert np.mean((ends[:, 0] <= -chance) & (-chance <= ends[:, 1])) >= 0.94


def test_an_equilibrium_with_a_rare_loss_is_inside_its_interval():
    solution = vedette.solve(vedette.load(RARE))
    pairings = [vedette.simulate(solution, seed=seed) for seed in range(40)]
    assert pairings[0].exact == pytest.approx(-1.99996, abs=1e-5)
    assert sum(each.ci_low <= each.exact <= each.ci_high for each in pairings) >= 38
    assert all(each.ci_low < each.ci_high for each in pairings)


def test_differences_and_replications_allow_for_it_too():
    lineup = {"defenders": [{"kind": "most-valuable"}, {"kind": "equilibrium"}], "sweep": {"replications": 3}}
    saved = vedette.read_results(vedette.evaluate(vedette.load(RARE).variant(lineup), rounds=300).folder)
    for row in (saved.results[1], saved.summary[1]):
        assert row["ci_low"] <= row["exact"] <= row["ci_high"]
        assert row["difference_low"] <= row["exact"] + 2 <= row["difference_high"]


@pytest.mark.parametrize("change", [Change(), Change(ruin=-HUGE)])
def test_an_ordinary_interval_is_about_as_tight_as_students(change):
    pairing = vedette.simulate(vedette.solve(targets(1, change)))
    student = stats.ttest_1samp(pairing.episodes.defender / pairing.episodes.lengths, 0).confidence_interval()
    assert 1 <= (pairing.ci_high - pairing.ci_low) / (student.high - student.low) <= 1.06

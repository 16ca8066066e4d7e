"""Campaigns on the political blogs and on a large made-up network, and election days in Jefferson County."""

import numpy as np

import vedette
from benchmarks.harness import Row, real_case, timed
from vedette.games.campaign import CampaignGame
from vedette.games.campaign.contacts import at_random
from vedette.games.channels import heavy_tailed
from vedette.policies.campaign.attackers import paced
from vedette.policies.policy import Planned
from vedette.policies.rollout import Rollout
from vedette.solvers.campaign.strategy import spending


def _solved(work, game, target, gap, seconds):
    solution = vedette.solve(game, time_limit=seconds)
    reached = (solution.bound - solution.value) / -solution.value
    sure = f"each end at {solution.figures['confidence']:.1%}" if solution.figures else "proven"
    measured = f"value {solution.value:.2f}, gap {reached:.2%}, {sure}, in {solution.seconds:.1f} s"
    return Row(work, target, measured, reached <= gap and solution.seconds <= seconds)


def bench_campaign_blogs():
    scenario = vedette.load(real_case("blogs-campaign"))
    yield _solved("campaign: political blogs", scenario.game, "3% in 60 s", 0.03, 60)
    yield _solved("the same without `spread`", scenario.game_with({"spread": 0}), "1% in 10 s", 0.01, 10)


def bench_campaign_simulation(voters=100_000, campaigns=100):
    reach = heavy_tailed(channels=100, voters=voters, links=300_000, sway=0.1, shield=0.3, skew=0.8, seed=0)
    rates = {"recovery": 0.15, "fading": 0.3, "spread": 0.02}
    game = CampaignGame(*reach, 3, 3, 8, contacts=at_random(voters, 1_000_000), **rates)
    strategy = spending(game, "evenly")
    rollout = Rollout(game, {"defender": Planned(strategy), "attacker": paced(strategy, "evenly")})

    def play():
        rollout.reset(campaigns, np.random.default_rng(0))
        rollout.begin()
        return rollout.advance({})["attacker"].mean()

    seconds, lost = timed(play, 2)
    measured = f"{campaigns / seconds:.0f} campaigns a second, in which {lost:,.0f} end as believers"
    work = "campaign: 100,000 voters, a million contacts, 8 weeks"
    yield Row(work, "20 a second", measured, campaigns / seconds >= 20)


def bench_polling_jefferson():
    lineup = {"defenders": [{"kind": "equilibrium"}], "attackers": [{"kind": "best-timed"}]}
    scenario = vedette.Scenario(vedette.load(real_case("jefferson-polling")).game, **lineup)
    seconds, _ = timed(lambda: vedette.run(scenario, rounds=200))
    measured = f"{seconds:.1f} s, with the solve and his search"
    yield Row("polling: 200 days in Jefferson County", "30 s", measured, seconds <= 30)

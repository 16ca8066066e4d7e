"""What a report shows of one defender."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vedette.evaluation.records import Row
from vedette.games.base import Strategy
from vedette.games.polling.strategy import PollingStrategy
from vedette.scenarios.agents import Deployed
from vedette.scenarios.scenario import Scenario


def illustrate(scenario: Scenario, deployed: Deployed, replayed: Sequence[Row]) -> Row:
    """The replay is of the toughest among the pairings `replayed`. There is none if that is empty."""
    from vedette.reports.finding.scores import toughest
    from vedette.reports.pictures import picture
    from vedette.reports.reels import reel_of

    strategy = deployed.strategy
    if deployed.solution is not None and deployed.solution.strategy.game.kind != strategy.game.kind:
        strategy = deployed.solution.strategy
    row: Row = {"defender": deployed.entry.label, "lines": strategy.explain(), "guards": _guards(strategy)}
    # Hours of results must not be lost for want of a picture.
    try:
        row |= picture(strategy)._asdict()
    except Exception as error:
        row |= {"image": None, "caption": f"No picture: {type(error).__name__}: {error}"}
    try:
        row["reel"] = reel_of(scenario, deployed, toughest(replayed)["attacker"]) if replayed else None
    except Exception as error:
        row["caption"] += f" No replay: {type(error).__name__}: {error}"
    return row


def _guards(strategy: Strategy) -> list[tuple[str, float]]:
    """In an election, each precinct that may be guarded and its chance, the likeliest first."""
    plan: Any = strategy.plan if isinstance(strategy, PollingStrategy) else strategy
    if plan.game.kind != "precincts" or not hasattr(plan, "coverage"):
        return []
    order = np.argsort(-plan.coverage.round(9), kind="stable").tolist()
    return [(plan.game.names[at], float(plan.coverage[at])) for at in order if plan.coverage[at] > 1e-9]

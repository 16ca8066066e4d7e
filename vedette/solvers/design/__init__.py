"""Solvers for `design`."""

from typing import Any

from vedette.games.design import DesignGame
from vedette.solvers.design.branch_and_bound import branch_and_bound
from vedette.solvers.design.greedy import greedy_gain, greedy_loss
from vedette.solvers.design.levels import levels
from vedette.solvers.design.local import local
from vedette.solvers.design.milp import milp
from vedette.solvers.design.ptas import ptas
from vedette.solvers.design.ranges import ranges
from vedette.solvers.design.removal import removal
from vedette.solvers.design.strategy import DesignStrategy, read, unchanged
from vedette.solvers.family import Family
from vedette.solvers.solve import resample
from vedette.solvers.targets.response import best_response
from vedette.solvers.targets.strategy import TargetsStrategy


def _figures(strategy: DesignStrategy) -> dict[str, Any]:
    finite = {"deployed_value": strategy.deployed_value, "fine": strategy.game.fine}
    return {
        **(finite if strategy.game.norm == "l0" else {}),
        "unchanged_value": strategy.unchanged_value,
        "gain": strategy.deployed_value - strategy.unchanged_value,
        "cost": strategy.cost,
        "worst_ties_value": best_response(strategy.patrols, "worst")[1].defender,
    }


def _resample(strategy: DesignStrategy, sampler: str) -> DesignStrategy:
    patrols = resample(strategy.patrols, sampler)
    assert isinstance(patrols, TargetsStrategy)
    return DesignStrategy(strategy.game, patrols)


FAMILY: Family[DesignGame, DesignStrategy] = Family(
    methods={
        "levels": levels,
        "branch-and-bound": branch_and_bound,
        "milp": milp,
        "ptas": ptas,
        "local": local,
        "ranges": ranges,
        "removal": removal,
        "greedy-gain": greedy_gain,
        "greedy-loss": greedy_loss,
    },
    default=lambda game: {"l1": "levels", "linf": "ranges", "l0": "removal"}[game.norm],
    value=lambda strategy: strategy.value,
    fallback=unchanged,
    read=read,
    figures=_figures,
    resample=_resample,
)

"""A design: the changed table, and the patrols that go with it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import ConfigDict

from vedette.arrays import Array, Floats, Rng
from vedette.errors import InputError, located
from vedette.games.base import Strategy
from vedette.games.design import DesignGame
from vedette.schema import Model, Name, Number, parse
from vedette.solvers.family import family
from vedette.solvers.targets.origami import equilibrium
from vedette.solvers.targets.response import best_response
from vedette.solvers.targets.strategy import TargetsStrategy

_MOST_LINES = 20


class DesignStrategy(Strategy):
    """`patrols` is a strategy in the changed game, and is what takes the field."""

    game: DesignGame

    def __init__(self, game: DesignGame, patrols: TargetsStrategy) -> None:
        self.game, self.patrols = game, patrols
        self.payoffs, self.coverage = patrols.game.payoffs, patrols.coverage
        self.reward, self.penalty = self.payoffs.attacker_uncovered, self.payoffs.attacker_covered

    @cached_property
    def deployed_value(self) -> float:
        return best_response(self.patrols)[1].defender

    @cached_property
    def value(self) -> float:
        """For `l0`, the value once the raised fines are infinite, which takes their targets away."""
        kept = np.flatnonzero(self.penalty >= self.game.penalty)
        if self.game.norm != "l0" or len(kept) in (0, len(self.penalty)) or not self.game.resources:
            return self.deployed_value
        return equilibrium(self.payoffs.take(kept), self.game.resources)[1]

    @cached_property
    def unchanged_value(self) -> float:
        return equilibrium(self.game.payoffs, self.game.resources)[1]

    @property
    def cost(self) -> float:
        return self.game.cost(self.reward, self.penalty)

    def deployed(self) -> TargetsStrategy:
        return self.patrols

    def draw(self, size: int, rng: Rng) -> Array:
        return self.patrols.draw(size, rng)

    def changes(self) -> list[dict[str, Any]]:
        """Each payoff that differs, in the order of the table."""
        before, after = (self.game.reward, self.game.penalty), (self.reward, self.penalty)
        costs = self.game.costs(*after)
        return [
            {
                "name": self.game.names[row],
                "payoff": ("attacker_uncovered", "attacker_covered")[side],
                "from": float(before[side][row]),
                "to": float(after[side][row]),
                "cost": float(costs[side, row]),
            }
            for row, side in np.argwhere(costs.T > 0).tolist()
        ]

    def describe(self) -> dict[str, Any]:
        return {"targets": self.payoffs.rows(), "changes": self.changes(), **self.patrols.describe()}

    def explain(self) -> list[str]:
        game, changes = self.game, self.changes()
        if not changes:
            return ["Leave the attacker's payoffs as they are.", *self.patrols.explain()]
        changes.sort(key=lambda change: -change["cost"])
        lines = [_sentence(change, game.norm == "l1") for change in changes[:_MOST_LINES]]
        if len(changes) > _MOST_LINES:
            lines.append(f"... and {len(changes) - _MOST_LINES:,} more changes")
        spent = {
            "l1": f"This costs {self.cost:.6g} of a budget of {game.budget:g}.",
            "linf": f"No payoff moves by more than {self.cost:.6g}.",
            "l0": f"This changes {self.cost:g} of the {game.budget:g} fines allowed.",
        }
        before, after = self.unchanged_value, self.deployed_value
        lines += [
            spent[game.norm],
            f"The defender's value goes from {before:.6g} to {after:.6g}, a gain of {after - before:.6g}.",
        ]
        if self.value != after:
            lines.append(f"With infinite fines it would be {self.value:.6g}.")
        target = game.names[best_response(self.patrols)[0]]
        return [*lines, f"The attacker is drawn to {target}.", *self.patrols.explain()]


def _sentence(change: Mapping[str, Any], priced: bool) -> str:
    before, after = abs(change["from"]), abs(change["to"])
    what = "fine" if change["payoff"] == "attacker_covered" else "attacker's reward"
    return (
        f"{'Raise' if after > before else 'Lower'} the {what} at {change['name']} "
        f"from {before:,.8g} to {after:,.8g}" + f", at a cost of {change['cost']:.6g}" * priced + "."
    )


def designed(game: DesignGame, reward: Floats, penalty: Floats) -> DesignStrategy:
    """These payoffs, with the best patrols for them."""
    changed = game.changed(reward, penalty)
    return DesignStrategy(game, TargetsStrategy(changed, equilibrium(changed.payoffs, game.resources)[0]))


def unchanged(game: DesignGame) -> DesignStrategy:
    """The best patrols for the payoffs as they are."""
    return designed(game, game.reward, game.penalty)


class _Row(Model):
    name: Name
    defender_covered: Number | None = None
    defender_uncovered: Number | None = None
    attacker_covered: Number
    attacker_uncovered: Number


class _Plan(Model):
    """Other keys describe the patrols."""

    model_config = ConfigDict(extra="allow")

    targets: list[_Row] = []
    changes: list[dict[str, Any]] = []


def read(game: DesignGame, data: Mapping[str, Any]) -> DesignStrategy:
    """The attacker's payoffs come from `targets`, and the defender's from the game."""
    plan = parse(_Plan, data)
    if plan.changes and not plan.targets:
        raise InputError("the key 'targets' is missing; 'changes' only sums it up")
    reward, penalty = game.reward.copy(), game.penalty.copy()
    rows = game.names.select([row.name for row in plan.targets], "targets")
    reward[rows] = [row.attacker_uncovered for row in plan.targets]
    penalty[rows] = [row.attacker_covered for row in plan.targets]
    with located("targets"):
        game.check(reward, penalty)
    changed = game.changed(reward, penalty)
    return DesignStrategy(game, family(changed).read(changed, plan.model_extra or {}))

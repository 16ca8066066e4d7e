"""The defender changes the attacker's payoffs within a budget, then guards the targets."""

from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Floats
from vedette.errors import InputError, choose
from vedette.games.base import Game
from vedette.games.checks import finite, whole
from vedette.games.payoffs import Payoffs
from vedette.games.scale import Scale
from vedette.games.targets import TargetsGame
from vedette.games.terrain import Terrain
from vedette.schema import LARGEST

Norm: TypeAlias = Literal["l1", "linf", "l0"]

MOST_TARGETS = {"l1": 20_000, "linf": 1_000_000, "l0": 50_000}
MOST_STEPS = 100_000
"""The most steps that may fit in the largest of the attacker's payoffs."""
_ROUNDING = 1e-9


class DesignGame(Game):
    """His reward is `attacker_uncovered` and stays at least 0. His penalty is `attacker_covered`, at most 0.

    - `l1`: the changes, weighted by `reward_cost` and `penalty_cost`, add up to at most `budget`. With
      `step`, each is a whole multiple of it. Methods stop within `tolerance` of the best value.
    - `linf`: each payoff moves by at most its `reward_range` or `penalty_range`, or else by `budget`.
    - `l0`: the penalties of `budget` targets change freely. A plan deploys `fine` in place of infinity.
    """

    kind = "design"

    def __init__(
        self,
        payoffs: Payoffs,
        resources: int,
        norm: Norm,
        budget: float | None = None,
        *,
        reward_cost: ArrayLike | None = None,
        penalty_cost: ArrayLike | None = None,
        reward_range: ArrayLike | None = None,
        penalty_range: ArrayLike | None = None,
        step: float | None = None,
        tolerance: float = 0.01,
        fine: float | None = None,
        terrain: Terrain | None = None,
    ) -> None:
        most = choose("norm", norm, MOST_TARGETS, "norm")
        if len(payoffs) > most:
            raise InputError(f"there are {len(payoffs):,} targets; the limit for {norm} is {most:,}")
        owners: dict[str, dict[str, Any]] = {
            "l1": {"reward_cost": reward_cost, "penalty_cost": penalty_cost, "step": step},
            "linf": {"reward_range": reward_range, "penalty_range": penalty_range},
            "l0": {"fine": fine},
        }
        for owner, keys in owners.items():
            for key, value in keys.items():
                if owner != norm and value is not None:
                    raise InputError(f"applies only to the norm {owner!r}, not {norm!r}", key)
        if budget is None and (reward_range is None or penalty_range is None):
            raise InputError("the key 'budget' is missing")
        self.unchanged = TargetsGame(payoffs, resources, terrain=terrain)
        self.payoffs, self.names, self.resources = payoffs, payoffs.names, self.unchanged.resources
        self.norm, self.terrain = norm, terrain
        self.reward, self.penalty = payoffs.attacker_uncovered, payoffs.attacker_covered
        _check_signs(payoffs)
        _check_sizes(payoffs)
        self.budget = 0.0 if budget is None else float(_amounts(budget, "budget", zero=True))
        if norm == "l0":
            whole(int(self.budget) if self.budget.is_integer() else self.budget, "budget")
        count = len(payoffs)
        self.reward_cost = _amounts(1 if reward_cost is None else reward_cost, "reward_cost", count)
        self.penalty_cost = _amounts(1 if penalty_cost is None else penalty_cost, "penalty_cost", count)
        self.reward_range, self.penalty_range = (
            _amounts(self.budget if given is None else given, key, count, zero=True)
            for key, given in owners["linf"].items()
        )
        self.tolerance = float(_amounts(tolerance, "tolerance", zero=True))
        self.step = None if step is None else float(_amounts(step, "step"))
        largest = float(max(self.reward.max(), -self.penalty.min()))
        if self.step is not None and largest > MOST_STEPS * self.step:
            cause = f"fits over {MOST_STEPS:,} times in a payoff of {largest:g}; enlarge it, or leave it out"
            raise InputError(cause, "step")
        usual = 10.0 ** np.ceil(np.log10(1e4 * (largest or 1)))
        self.fine = float(usual if fine is None else _amounts(fine, "fine"))
        if self.fine <= -self.penalty.min():
            raise InputError(f"should be above the largest present fine, {-self.penalty.min():g}", "fine")

    @cached_property
    def extent(self) -> tuple[float, float]:
        return self.payoffs.extent()

    @cached_property
    def scale(self) -> Scale:
        return self.payoffs.scale()

    @cached_property
    def badly_scaled(self) -> bool:
        return self.payoffs.badly_scaled()

    def summary(self) -> dict[str, Any]:
        own: dict[str, Any] = {
            "l1": {"step": self.step, "tolerance": self.tolerance},
            "l0": {"fine": self.fine},
        }
        return {
            "targets": len(self.names),
            "resources": self.resources,
            "norm": self.norm,
            "budget": self.budget,
            **own.get(self.norm, {}),
        }

    def changed(self, reward: Floats, penalty: Floats) -> TargetsGame:
        """The game that is played once the attacker has these payoffs."""
        covered, uncovered = self.payoffs.columns()[:2]
        payoffs = Payoffs(covered, uncovered, penalty + 0.0, reward + 0.0, self.names)
        return TargetsGame(payoffs, self.resources, terrain=self.terrain)

    def costs(self, reward: Floats, penalty: Floats) -> Floats:
        """What the change to each reward (first row) and each penalty counts against the budget."""
        moved = np.abs([reward - self.reward, penalty - self.penalty])
        costs: Floats = np.sign(moved) if self.norm == "l0" else moved * [self.reward_cost, self.penalty_cost]
        return costs

    def cost(self, reward: Floats, penalty: Floats) -> float:
        """The size of the changes in the game's norm."""
        costs = self.costs(reward, penalty)
        return float(costs.max() if self.norm == "linf" else costs.sum())

    def check(self, reward: Floats, penalty: Floats) -> None:
        """Refuse payoffs that the defender may not set."""
        _check_signs(self.changed(reward, penalty).payoffs)
        moved = np.abs([reward - self.reward, penalty - self.penalty])
        dust = _ROUNDING * np.abs([reward, penalty]) + _ROUNDING * moved
        wrong, cause = moved[:1] > 0, "has another reward, and l0 changes only penalties"
        if self.norm == "linf":
            wrong = moved > np.array([self.reward_range, self.penalty_range]) + dust
            cause = "moves further than its range allows"
        elif self.norm == "l1":
            nearest = moved if self.step is None else np.round(moved / self.step) * self.step
            wrong, cause = np.abs(moved - nearest) > dust, "changes by other than a whole number of steps"
        for row in np.flatnonzero(wrong.any(axis=0))[:1].tolist():
            raise InputError(f"{self.names[row]!r} {cause}", row=row)
        cost = self.cost(reward, penalty)
        allowance = (dust * (moved > 0) * [self.reward_cost, self.penalty_cost]).sum() * (self.norm == "l1")
        if self.norm != "linf" and cost > self.budget + allowance:
            raise InputError(f"the changes cost {cost:.10g}, but the budget is {self.budget:g}")


def _check_signs(payoffs: Payoffs) -> None:
    for column, sign, word in (("attacker_uncovered", 1, "least"), ("attacker_covered", -1, "most")):
        values = getattr(payoffs, column)
        for row in np.flatnonzero(sign * values < 0)[:1].tolist():
            raise InputError(f"{column} should be at {word} 0 in a design game, got {values[row]:g}", row=row)


def _check_sizes(payoffs: Payoffs) -> None:
    """The solvers divide by a reward less a penalty, which must not overflow."""
    for column in ("attacker_uncovered", "attacker_covered"):
        values = getattr(payoffs, column)
        for row in np.flatnonzero((values != 0) & (np.abs(values) < 1 / LARGEST))[:1].tolist():
            cause = f"{column} should be 0 or at least {1 / LARGEST:g} in size, got {values[row]:g}"
            raise InputError(cause, row=row)


def _amounts(values: Any, place: str, length: int | None = None, zero: bool = False) -> Floats:
    array = finite(values, place, length)
    if length is None and array.ndim:
        raise InputError("should be one number", place)
    for row in np.flatnonzero(array < 0 if zero else array <= 0)[:1].tolist():
        cause = f"should be {'at least' if zero else 'above'} 0, got {array.flat[row]:g}"
        raise InputError(cause, place, row=row if length else None)
    return array


def integer_targets(count: int, seed: int = 0) -> tuple[Payoffs, Floats]:
    """Made-up payoffs from 1 to 2n in size, and two rows of costs from 1 to 4n (Shi and others, 2018)."""
    rng = np.random.default_rng(seed)
    covered, loss, fine, reward = rng.integers(1, 2 * whole(count, "count", 1), (4, count), endpoint=True)
    costs = rng.integers(1, 4 * count, (2, count), endpoint=True).astype(float)
    return Payoffs(covered, -loss, -fine, reward), costs

"""Guards cover targets, and the attacker strikes one."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from vedette.arrays import Array, Bools, Floats, Ints, Observations, Rng, frozen, repeated, row_starts
from vedette.errors import InputError
from vedette.games.against import Against, AgainstLike
from vedette.games.base import AttackerTurn, DefenderTurn, Role, RoundGame, Scene, Shape
from vedette.games.checks import flag, whole
from vedette.games.leakage import Leakage, LeakageLike, Spying
from vedette.games.payoffs import Payoffs
from vedette.games.picking import Guarding, Picking
from vedette.games.places import by_place, stakes_by_place
from vedette.games.scale import Scale
from vedette.games.terrain import Terrain

MOST_PAIRS = 25_000_000
"""Of a target that can leak and a target to strike. His reply weighs each such pair."""


class TargetsGame(RoundGame):
    """`resources` guards cover any targets, or `deployments` lists the allowed sets, by name.

    A day is a boolean for each target: whether it is covered. `leakage` takes the keys of `[game.leakage]`,
    and `against` those of `[game.against]`.
    """

    kind = "targets"
    against: Against | None = None

    def __init__(
        self,
        payoffs: Payoffs,
        resources: int | None = None,
        *,
        deployments: Iterable[Iterable[str]] | None = None,
        attacker_may_abstain: bool = False,
        terrain: Terrain | None = None,
        leakage: LeakageLike = None,
        against: AgainstLike = None,
    ) -> None:
        if (resources is None) == (deployments is None):
            raise InputError("give either 'resources' or 'deployments'")
        self.payoffs = payoffs
        self.names = payoffs.names
        self.attacker_may_abstain = flag(attacker_may_abstain, "attacker_may_abstain")
        self.terrain = terrain
        self.deployments = None if deployments is None else self._sets(list(deployments))
        most = resources if self.deployments is None else self.deployments.sum(axis=1).max()
        self.resources = min(whole(most, "resources"), len(payoffs))
        self.leakage = Leakage.of(leakage, self.names)
        self.against = Against.of(against)
        if self.against is not None and self.leakage is not None:
            raise InputError("cannot be combined with 'leakage'", "against")
        if self.leakage is not None and len(self.leakage.watchable) * len(payoffs) > MOST_PAIRS:
            raise InputError(
                f"among {len(payoffs):,} targets, at most {MOST_PAIRS // len(payoffs):,} may leak; "
                "list those in 'targets'",
                "leakage",
            )

    def _sets(self, deployments: list[Iterable[str]]) -> Bools:
        if not deployments:
            raise InputError("should list at least one set of targets", "deployments")
        sets = np.zeros((len(deployments), len(self.names)), bool)
        for row, names in enumerate(deployments):
            sets[row, self.names.select(names, "deployments", row)] = True
        return frozen(sets, bool)

    @cached_property
    def extent(self) -> tuple[float, float]:
        return self.payoffs.extent(self.attacker_may_abstain)

    @property
    def attacker_extent(self) -> tuple[float, float]:
        return self.payoffs.attacker_extent(self.attacker_may_abstain)

    @cached_property
    def scale(self) -> Scale:
        return self.payoffs.scale(self.attacker_may_abstain)

    @cached_property
    def badly_scaled(self) -> bool:
        return self.payoffs.badly_scaled(self.attacker_may_abstain)

    @property
    def opposed(self) -> bool:
        """Whether his gain is always her loss. Staying away pays both sides 0, so it has to fit too."""
        return self.payoffs.zero_sum if self.attacker_may_abstain else self.payoffs.constant_sum is not None

    @property
    def local(self) -> bool:
        return self.leakage is None

    def summary(self) -> dict[str, Any]:
        listed = {} if self.deployments is None else {"deployments": len(self.deployments)}
        return {
            "targets": len(self.names),
            "resources": self.resources,
            **listed,
            "zero_sum": self.payoffs.zero_sum,
            "attacker_may_abstain": self.attacker_may_abstain,
            **({} if self.leakage is None else {"leakage": self.leakage.summary()}),
            **({} if self.against is None else {"against": self.against.model_dump(exclude_none=True)}),
        }

    def options(self, coverage: Floats) -> tuple[Floats, Floats]:
        """Both sides' utilities for each of the attacker's actions. Staying away, if allowed, is last."""
        defender, attacker = self.payoffs.expected(coverage)
        if self.attacker_may_abstain:
            return np.append(defender, 0.0), np.append(attacker, 0.0)
        return defender, attacker

    @cached_property
    def _place_stakes(self) -> Array:
        return stakes_by_place(self.payoffs)

    def place_features(self, role: Role, observations: Observations) -> Observations:
        layers = 2 * (self.leakage is not None) if role == "attacker" else int(self.deployments is None)
        return by_place(self._place_stakes, observations, layers)

    def shape(self, role: Role) -> Shape:
        if role == "attacker":
            actions = len(self.names) + self.attacker_may_abstain
            if self.leakage is None:
                return Shape(steps=1, actions=actions, features=1)
            return Shape(self.leakage.picks + 1, actions, Spying.features(len(self.names)))
        if self.deployments is not None:
            return Shape(steps=1, actions=len(self.deployments), features=1)
        return Picking.shape(len(self.names), self.resources)

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        if self.deployments is not None:
            return _ChoosingDeployment(size, self.deployments)
        return Guarding(size, len(self.names), self.resources)

    def attack(self, days: Array, rng: Rng, previous: AttackerTurn | None = None) -> AttackerTurn:
        if self.leakage is None:
            return _Strike(self, days)
        return _InformedStrike(self, days, Spying(self.leakage, days, rng))

    @cached_property
    def _every_strike(self) -> Bools:
        return frozen(np.ones(len(self.names) + self.attacker_may_abstain), bool)

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        rows = (
            (day, f"guard {number}", name)
            for day, covered in enumerate(days, 1)
            for number, name in enumerate(self.names.where(covered), 1)
        )
        return ("day", "resource", "location"), rows


class _ChoosingDeployment(DefenderTurn):
    def __init__(self, size: int, deployments: Bools) -> None:
        super().__init__(size)
        self._deployments = deployments

    def observe(self) -> Observations:
        return np.ones((self.size, 1), np.float32)

    def _legal(self) -> Bools:
        return repeated(np.ones(len(self._deployments), bool), self.size)

    def _move(self, actions: Ints) -> None:
        self._days = self._deployments[actions]

    def days(self) -> Array:
        return self._days


class _Strike(AttackerTurn):
    _legend: tuple[str, ...] = ("guard",)

    def __init__(self, game: TargetsGame, days: Bools) -> None:
        super().__init__(len(days))
        self._game, self._days = game, days

    def observe(self) -> Observations:
        return np.ones((self.size, 1), np.float32)

    def _legal(self) -> Bools:
        return repeated(self._game._every_strike, self.size)

    def _move(self, actions: Ints) -> None:
        self._targets = actions.copy()

    def payoffs(self) -> tuple[Floats, Floats]:
        # Staying away reads a stray cell, which is harmless: it pays 0 either way.
        cells = row_starts(*self._days.shape) + self._targets
        return self._game.payoffs.realised(self._targets, self._days.take(cells, mode="clip"))

    def scene(self, row: int) -> Scene:
        game, target = self._game, int(self._targets[row])
        positions = None if game.terrain is None else game.terrain.positions
        attacked = [target] if target < len(game.names) else []
        return Scene(game.names, self._marks(row), attacked, positions, legend=self._legend)

    def _marks(self, row: int) -> list[str]:
        return ["guard" if covered else "" for covered in self._days[row]]


class _InformedStrike(_Strike):
    _legend = ("guard", "seen guarded", "seen empty")

    def __init__(self, game: TargetsGame, days: Bools, spying: Spying) -> None:
        super().__init__(game, days)
        self._spying = spying

    def observe(self) -> Observations:
        return self._spying.observe()

    def _legal(self) -> Bools:
        if self._spying.done:
            return super()._legal()
        legal = np.zeros((self.size, self._days.shape[1] + self._game.attacker_may_abstain), bool)
        legal[:, : self._days.shape[1]] = self._spying.legal()
        return legal

    def _move(self, actions: Ints) -> None:
        if self._spying.done:
            super()._move(actions)
        else:
            self._spying.pick(actions)

    def _marks(self, row: int) -> list[str]:
        marks = super()._marks(row)
        for target in np.flatnonzero(self._spying.watched[row]):
            marks[target] = "seen guarded" if marks[target] else "seen empty"
        return marks

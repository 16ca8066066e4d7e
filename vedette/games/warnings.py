"""Guards, and warning signs that may be bluffs (Xu, 2019, section 6.1)."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations, Rng, repeated
from vedette.games.base import DefenderTurn, Shape
from vedette.games.checks import flag
from vedette.games.leakage import LeakageLike
from vedette.games.payoffs import Payoffs
from vedette.games.targets import TargetsGame
from vedette.games.terrain import Terrain
from vedette.games.visit import Sight, State, VisitGame

GUARD, SIGN = 1, 2
"""A target's state is the sum of what stands there."""


class WarningsGame(VisitGame):
    """The guards are those of `targets`. Any target may also show a sign, whether it is guarded or not.

    The attacker walks up to one target, sees a sign or none, then attacks or leaves. `leakage` takes
    the keys of `[game.leakage]`. A leak shows whether a target is guarded, and never its sign.
    """

    kind = "warnings"
    sights = (Sight("no sign", True), Sight("sign", True))
    states = (
        State("", 0, False),
        State("guard", 0, True, 1),
        State("sign alone", 1, False),
        State("guard and sign", 1, True, 1),
    )

    def __init__(
        self,
        payoffs: Payoffs,
        resources: int | None = None,
        *,
        deployments: Iterable[Iterable[str]] | None = None,
        signaling: bool = True,
        terrain: Terrain | None = None,
        leakage: LeakageLike = None,
    ) -> None:
        self.patrols = TargetsGame(payoffs, resources, deployments=deployments, attacker_may_abstain=True)
        self.payoffs, self.names = payoffs, payoffs.names
        self.signaling, self.terrain = flag(signaling, "signaling"), terrain
        self.leakage = self._leakage_of(leakage)

    def place(self, guards: Bools, signs: Bools) -> Array:
        """The days on which guards and signs stand on these sets."""
        days: Array = guards.astype(np.int8) + np.int8(SIGN) * signs
        return days

    def summary(self) -> dict[str, Any]:
        facts = self.patrols.summary()
        del facts["attacker_may_abstain"]
        leak = {} if self.leakage is None else {"leakage": self.leakage.summary()}
        return {**facts, "signaling": self.signaling, **leak}

    def defender_shape(self) -> Shape:
        count, guarding = len(self.names), self.patrols.shape("defender")
        return Shape(guarding.steps + count * self.signaling, max(2, guarding.actions), 3 * count + 1)

    def defend(self, size: int, rng: Rng) -> DefenderTurn:
        return _Posting(self, size, rng)

    def roster(self, days: Array) -> tuple[Sequence[str], Iterator[Sequence[Any]]]:
        rows = (
            (day, f"{what} {number}", name)
            for day, states in enumerate(days, 1)
            for what, bit in (("guard", GUARD), ("sign", SIGN))
            for number, name in enumerate(self.names.where(states & bit), 1)
        )
        return ("day", "resource", "location"), rows


class _Posting(DefenderTurn):
    """The guards as in `targets`, then a step for each target: 1 shows a sign there, and 0 does not."""

    def __init__(self, game: WarningsGame, size: int, rng: Rng) -> None:
        super().__init__(size)
        self._game, self._count, self._shape = game, len(game.names), game.defender_shape()
        self._guarding = game.patrols.defend(size, rng)
        self._first_sign = game.patrols.shape("defender").steps
        self._guards, self._signs = np.zeros((2, size, self._count), bool)

    def observe(self) -> Observations:
        count = self._count
        seen = np.zeros((self.size, self._shape.features), np.float32)
        seen[:, :count], seen[:, count : 2 * count] = self._guards, self._signs
        if self.step >= self._first_sign:
            seen[:, 2 * count + self.step - self._first_sign] = 1
        seen[:, -1] = self.step / self._shape.steps
        return seen

    def _legal(self) -> Bools:
        if self.step >= self._first_sign:
            return repeated(np.arange(self._shape.actions) < 2, self.size)
        legal = self._guarding.legal()
        return legal if legal.shape[1] > 1 else repeated(np.array([True, False]), self.size)

    def _move(self, actions: Ints) -> None:
        if self.step >= self._first_sign:
            self._signs[:, self.step - self._first_sign] = actions
        else:
            self._guarding.play(actions)
            self._guards = self._guarding.days()

    def days(self) -> Array:
        return self._game.place(self._guards, self._signs)

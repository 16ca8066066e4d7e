"""How an `Attacker` makes the choices of one poacher."""

import copy
from abc import ABC, abstractmethod

import numpy as np

from vedette.arrays import Array, Rng
from vedette.envs.park.players import view
from vedette.envs.park.poachers import Poacher
from vedette.games.park import ParkGame
from vedette.policies.attacker import Attacker
from vedette.policies.park.poachers import Planner


class Mind(ABC):
    def prepare(self, days: Array, rng: Rng) -> None:  # noqa: B027
        """Called with each new block of days."""

    @abstractmethod
    def target(self, poacher: Poacher) -> int: ...

    @abstractmethod
    def strikes(self, poacher: Poacher) -> bool: ...

    def learn(self, poacher: Poacher) -> None:  # noqa: B027
        """Called when a trip is over."""


class _Planning(Mind):
    """A planner's choices do not depend on the park, so a block of days' worth is made at once."""

    def __init__(self, planner: Planner) -> None:
        self._planner = planner

    def prepare(self, days: Array, rng: Rng) -> None:
        self._targets: list[int] = self._planner.intend(days, rng).tolist()
        self._nerves: list[float] = rng.random(len(days)).tolist()

    def target(self, poacher: Poacher) -> int:
        self._nerve = self._nerves[poacher.world.row]
        return self._planner.avoiding(self._targets[poacher.world.row], poacher.shunned)

    def strikes(self, poacher: Poacher) -> bool:
        return bool(self._nerve < self._planner.stays[poacher.target, poacher.sight])


class _Observing(Mind):
    """Any attacker, shown what `Park-v0` shows a player. A masked action plays the lowest legal one."""

    def __init__(self, attacker: Attacker, rng: Rng) -> None:
        self._attacker = copy.deepcopy(attacker)
        self._attacker.reset(1, rng)

    def _act(self, poacher: Poacher, step: int) -> int:
        seen, legal = view(poacher)
        action = int(self._attacker.act(seen[None], legal[None], step)[0])
        if not 0 <= action < len(legal):
            raise ValueError(f"the attacker's action {action} is not from 0 to {len(legal) - 1}")
        return action if legal[action] else int(legal.argmax())

    def target(self, poacher: Poacher) -> int:
        self._day = poacher.world.orders[poacher.world.row][None]
        return self._act(poacher, 0)

    def strikes(self, poacher: Poacher) -> bool:
        return self._act(poacher, 1) == len(poacher.world.theory.cells)

    def learn(self, poacher: Poacher) -> None:
        self._attacker.learn(np.array([poacher.gain]), self._day)


def minds(attacker: Attacker, game: ParkGame, rng: Rng) -> list[Mind | None]:
    """A mind for each poacher. They share nothing that they learn, and leave `attacker` as it is."""
    seeds = rng.integers(2**63, size=game.poachers)
    if isinstance(attacker, Planner):
        return [_Planning(attacker) for _ in seeds]
    return [_Observing(attacker, np.random.default_rng(seed)) for seed in seeds]

"""A season as the state of one episode: what each seat sees and may do when it must decide."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, cast

import numpy as np

from vedette.arrays import Array, Bools, Ints, Observations, Rng
from vedette.errors import InputError
from vedette.games.base import State, Step, Terms
from vedette.games.park.rules import DAY, SIGHTS, ParkRules
from vedette.games.park.theories import OFF
from vedette.games.park.world.poachers import Poacher
from vedette.games.park.world.rangers import Ranger
from vedette.games.park.world.season import Orders, World

SIGN_HALF_LIFE = 3 * DAY


class ParkState(State):
    """A step takes the decisions of any of the waiting seats, and runs the clock to the next decision.

    A poacher's round is a trip, and the rangers' is a day.
    """

    size = 1

    def __init__(self, game: ParkRules, rng: Rng, terms: Terms) -> None:
        plan = terms.deals[0].strategy if terms.deals else terms.advice
        if plan is None:
            raise InputError("needs a plan for the UAVs, and to advise the rangers", "defender")
        self.world = world = World(
            game,
            cast(Orders, plan),
            rng,
            rangers_decide=not terms.deals,
            played=terms.played,
            trips=terms.rounds or float("inf"),
            log=terms.log,
        )
        self._shape = game.shape("attacker")
        self.until: float | None = None
        """If set, a step stops at this minute though nobody has to decide."""
        self.rangers = {ranger.seat: ranger for ranger in world.rangers}
        self.poachers = {poacher.seat: poacher for poacher in world.poachers}
        self._trip_days: dict[str, Array] = {}
        self._masks: dict[str, Bools] = {}

    def movers(self) -> Sequence[str]:
        return self.world.waiting

    def decisions(self, seat: str) -> int:
        if seat not in self.poachers:
            return 0
        poacher = self.poachers[seat]
        return (poacher.sight is not None) + (0 if poacher.leak is None else poacher.leak.picked)

    def ignore_leak(self, seat: str) -> None:
        """From now on this poacher watches nothing, and so may strike at any step."""
        self.poachers[seat].spies, self.poachers[seat].leak = False, None
        self._masks.pop(seat, None)

    def observe(self, seat: str) -> Observations:
        if seat in self.rangers:
            return _ranger_sees(self.world, self.rangers[seat])
        return _poacher_sees(self.poachers[seat], self._shape.features)

    def extras(self, seat: str) -> Observations:
        """A ranger's last order, around which her legal moves lie."""
        ranger = self.rangers.get(seat)
        marks = np.zeros((1, len(self.world.game.names) * (ranger is not None)), np.float32)
        if ranger is not None and ranger.on_duty:
            marks[0, ranger.order] = 1
        return marks

    def legal(self, seat: str) -> Bools:
        if seat not in self._masks:
            ranger = self.rangers.get(seat)
            if ranger is not None:
                self._masks[seat] = _ranger_may(ranger)
            else:
                self._masks[seat] = _poacher_may(self.poachers[seat], self._shape.actions)[None]
        return self._masks[seat]

    def mend(self, seat: str, actions: Ints) -> Ints:
        legal = self.legal(seat)
        return actions if legal.item(actions.item()) else legal.argmax(axis=1)

    def step(self, actions: Mapping[str, Ints]) -> Step:
        world = self.world
        for seat, action in actions.items():
            if seat in world.waiting:
                world.waiting.remove(seat)
                self._move(seat, action.item())
        self._masks.clear()
        world.run(self.until)
        if not world.paid:
            return Step({}, world.over)
        rewards = {seat: np.array([payoff]) for seat, payoff in world.paid.items()}
        world.paid.clear()
        return Step(rewards, world.over, list(rewards))

    def _move(self, seat: str, action: int) -> None:
        world = self.world
        if seat in self.rangers:
            self.rangers[seat].obey(action)
        elif (poacher := self.poachers[seat]).leak is not None and poacher.leak.picking:
            poacher.leak.pick(action - world.game.shape_without_leak.actions)
            poacher.spy()
        elif poacher.sight is None:
            self._trip_days[seat] = world.patrols
            poacher.aim(action)
        else:
            poacher.decide(action == len(world.theory.cells))

    def days(self, seat: str) -> Array:
        return self._trip_days[seat] if seat in self.poachers else super().days(seat)

    def struck(self) -> Bools:
        struck = np.zeros((1, len(self.world.game.names)), bool)
        struck[0, list(self.world.struck_yesterday)] = True
        return struck

    def counts(self) -> Mapping[str, float]:
        return asdict(self.world.tally)


def _poacher_sees(poacher: Poacher, features: int) -> Observations:
    """It reads nothing of the world but the date, and what has leaked to him."""
    game = poacher.world.game
    cells, targets = len(game.names), len(game.theory.cells)
    shunned = targets + len(SIGHTS)
    date, seen = shunned + 2 * cells, np.zeros(features, np.float32)
    if poacher.sight is not None:
        seen[poacher.target] = seen[targets + poacher.sight] = 1
    for cell in poacher.shunned:
        seen[shunned + cell] = 1
    for cell, share in poacher.animals_seen.items():
        seen[shunned + cells + cell] = 1 - share
    seen[date] = poacher.world.season_gone
    if poacher.leak is not None:
        seen[date + 1 : -1], seen[-1] = poacher.leak.marks.ravel(), poacher.leak.picking
    return seen[None]


def _poacher_may(poacher: Poacher, actions: int) -> Bools:
    targets, leak = len(poacher.world.theory.cells), poacher.leak
    legal = np.zeros(actions, bool)
    if poacher.sight is not None:
        legal[targets], legal[targets + 1] = True, poacher.may_flee
    elif leak is not None and leak.picking:
        legal[targets + 2 :] = ~leak.marks[0]
    else:
        legal[:targets] = leak is None or leak.open
    return legal


def _ranger_sees(world: World, ranger: Ranger) -> Observations:
    """It reads nothing of poachers, snares or animals but the signs that rangers and UAVs have had."""
    game, now = world.game, world.clock.now
    cells, step = len(game.names), ranger.step % game.steps
    observation = np.zeros((1, 5 * cells + 3), np.float32)
    # The five runs are this ranger, her planned cell, the other rangers, the sensors, and the signs.
    seen: Any = observation.reshape(-1).data
    for other in world.rangers:
        if other.on_duty:
            seen[other.cell + (0 if other is ranger else 2 * cells)] = 1.0
    if ranger.route[step] != OFF:
        seen[cells + ranger.route[step]] = 1.0
    for cell in (*world.uav_over, *world.camera_at):
        seen[3 * cells + cell] = 1.0
    for cell, minute in world.signs.items():
        seen[4 * cells + cell] = 0.5 ** ((now - minute) / SIGN_HALF_LIFE)
    seen[-3], seen[-2], seen[-1] = ranger.number / game.rangers, step / game.steps, world.season_gone
    return observation


def _ranger_may(ranger: Ranger) -> Bools:
    """The same few situations come up every day, so their masks are kept."""
    game, step = ranger.world.game, ranger.step % ranger.world.game.steps
    key = (ranger.number, step, *((ranger.order, ranger.post, step <= ranger.arrival_step) * ranger.on_duty))
    if (legal := game.ground.masks.get(key)) is None:
        game.ground.make_room(game.ground.masks)
        legal = game.ground.masks[key] = _reachable(ranger)[None]
    return legal.copy()


def _reachable(ranger: Ranger) -> Bools:
    """The cells from which she can still get back to her post. On a slow edge, only its far end."""
    game = ranger.world.game
    walks, homes, step = game.theory.walks, game.theory.homes[ranger.number], ranger.step % game.steps
    legal = np.zeros(len(game.names), bool)
    if not ranger.on_duty:
        for home in homes or (None,):
            legal |= walks.distances(home) <= min(step, game.steps - 1 - step)
    elif step <= ranger.arrival_step:
        legal[ranger.order] = True
    else:
        moves = slice(walks.starts[ranger.order], walks.starts[ranger.order + 1])
        heads, homeward = walks.heads[moves], walks.distances(ranger.post if homes else None)
        legal[heads] = step + walks.lengths[moves] + homeward[heads] <= game.steps
    return legal

"""Asking a defender's policy what she would do, in chases that are made up for the purpose."""

import numpy as np

from vedette.arrays import Floats, Ints, one_hot
from vedette.errors import InputError
from vedette.games.pursuit import PursuitState
from vedette.games.pursuit.rules import PursuitRules
from vedette.policies.adapters import FunctionPolicy
from vedette.policies.places import PlacePolicy
from vedette.policies.policy import Policy
from vedette.policies.pursuit.hidden import contents, generator_states, generators
from vedette.policies.pursuit.work import NotExactError, Work, cost_of_asking
from vedette.policies.rollout import checked_actions
from vedette.policies.seat import Seat

_BATCH_WORK = 200_000
_REPEATS = 4
_REPEATED_QUESTIONS = 64


class Questions:
    """Finds the chance of each of her moves, or raises `NotExactError`.

    A *situation* is a row: each pursuer's node, where he was last seen, and when. For each decision in her
    history, the latest first, the same follow again with the action that she took.

    A policy that states its `chances` is believed. Any other must answer alike whenever it is asked, use no
    random generator, and change nothing that it holds.
    """

    def __init__(self, game: PursuitRules, policy: Policy, work: Work) -> None:
        self.game, self.policy, self._work = game, policy, work
        self._cost, self._rng = cost_of_asking(game, policy), np.random.default_rng(0)
        self._asked: list[tuple[Ints, int, Ints]] = []
        self._is_function = type(policy) is FunctionPolicy
        kind = type(policy)
        if kind.learn is not Policy.learn or kind.restart_episodes is not Policy.restart_episodes:
            raise NotExactError
        if kind.act_in_seat is not Policy.act_in_seat and not self._is_function and kind is not PlacePolicy:
            raise NotExactError
        # Chances that it inherits say nothing of an `act` that it has written anew.
        writer = next(base for base in kind.__mro__ if {"act", "chances"} & vars(base).keys())
        self._states_chances = "chances" in vars(writer) and writer is not Policy
        self._generators = [] if self._states_chances else generators([policy, policy.act])

    def chances(self, situations: Ints, decision: int) -> Floats:
        """The chance that each action (columns) is played, after so many decisions."""
        self._work.spend(len(situations) * self._cost * (1 if self._states_chances else 2))
        size = max(1, _BATCH_WORK // self._cost)
        ask = self._stated if self._states_chances else self._observed
        return np.vstack(
            [ask(situations[at : at + size], decision) for at in range(0, len(situations), size)]
        )

    def confirm(self) -> None:
        """Repeat some of every decision's questions, out of order, which shows up chance and memory."""
        for number in self._rng.permutation(_REPEATS * len(self._asked)):
            situations, decision, actions = self._asked[number // _REPEATS]
            self._repeat(
                situations, decision, actions, self._rng.integers(len(actions), size=_REPEATED_QUESTIONS)
            )

    def _stated(self, situations: Ints, decision: int) -> Floats:
        seat = self._seat(situations, decision)
        mask = seat.legal()
        self.policy.reset(len(mask), self._rng)
        stated = self.policy.chances(seat.observe(self.policy.view), mask.copy())
        if stated is None:
            raise NotExactError
        chances = np.array(stated, np.float64)
        if (
            chances.shape != mask.shape
            or not (chances >= 0).all()
            or abs(chances.sum(axis=1) - 1).max() > 1e-4
        ):
            wanted = f"{len(mask)} rows of {mask.shape[1]} chances, each row adding up to 1"
            raise InputError(f"should be {wanted}", f"the chances of {self.policy.name}")
        # A masked action plays the lowest legal one, which is to stay.
        chances[:, 0] += (chances * ~mask).sum(axis=1)
        chances *= mask
        chances /= chances.sum(axis=1, keepdims=True)
        return chances

    def _observed(self, situations: Ints, decision: int) -> Floats:
        actions = self._actions(situations, decision)
        order = self._rng.permutation(len(actions))
        self._repeat(situations, decision, actions, order)
        kept = order[: _REPEATS * _REPEATED_QUESTIONS]
        self._asked.append((situations[kept], decision, actions[kept]))
        return one_hot(actions, self.game.moves.shape[1]).astype(np.float64)

    def _repeat(self, situations: Ints, decision: int, actions: Ints, rows: Ints) -> None:
        if not np.array_equal(self._actions(situations[rows], decision), actions[rows]):
            raise NotExactError

    def _actions(self, situations: Ints, decision: int) -> Ints:
        seat, policy = self._seat(situations, decision), self.policy
        rng = np.random.default_rng(self._rng.integers(2**63))
        unused = generator_states([rng, *self._generators])
        policy.reset(len(situations), rng)
        held = self._held()
        actions = checked_actions(policy.act_in_seat(seat), len(situations), seat.shape.actions, policy)
        if generator_states([rng, *self._generators]) != unused or self._held() != held:
            raise NotExactError
        return seat.state.mend("defender", actions).copy()

    def _held(self) -> object:
        """A function cannot tell one chase from another, so what it stores is judged by its answers."""
        return None if self._is_function else contents(self.policy)

    def _seat(self, situations: Ints, decision: int) -> Seat:
        """Her history is made by playing it again."""
        seat = Seat(self.game, "defender", "defender", self.policy.view.history)
        width, now = len(self.game.starts) + 2, self._state(situations, decision)
        seat.take(now)
        for age in range(min(seat.history, decision), 0, -1):
            past = situations[:, age * (width + 1) - 1 :]
            seat.state = self._state(past, decision - age)
            seat.note(past[:, width])
            seat.close_round(np.zeros(len(past)))
        seat.state = now
        return seat

    def _state(self, situations: Ints, decision: int) -> PursuitState:
        state, count = PursuitState(self.game, len(situations)), len(self.game.starts)
        state.steps[:], state.next_pursuer[:] = divmod(decision, count)
        state.pursuers[:] = situations[:, :count]
        state.last_seen[:], state.seen_at[:] = situations[:, count : count + 2].T
        return state

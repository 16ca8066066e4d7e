"""The one rollout. It plays a batch of episodes for environments, matches, scores and training alike."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from vedette.arrays import Bools, Floats, Ints, Rng
from vedette.errors import InputError
from vedette.games.base import Game, State, Step, Strategy, Terms
from vedette.policies.policy import Policy
from vedette.policies.seat import Seat


def checked_actions(actions: Any, size: int, count: int, policy: Policy | None = None) -> Ints:
    """One action for each of `size` episodes, each from 0 to `count` - 1."""
    given = np.asarray(actions)
    if given.shape == (size,) and given.dtype.kind in "iub":
        given = np.ascontiguousarray(given, np.int64)
        # Read without a sign, a negative action is huge, so one maximum checks both ends.
        if (0 <= given.item() < count) if size == 1 else given.view(np.uint64).max() < count:
            return given
    wanted = f"expected {size} whole numbers, each from 0 to {count - 1}"
    player = "the player" if policy is None else policy.name
    raise InputError(f"{wanted}, got {np.array2string(given, threshold=8)}", f"the actions of {player}")


class Rollout:
    """Policies move some seats, and the caller moves the rest.

    Args:
        game: The game.
        policies: By role, or by seat for one attacker among several. Each such attacker gets a copy.
        played: The seats that the caller moves, with how many rounds of history each is shown.
        advice: The plan behind a defender who moves for herself, in a game that has one.
        log: Whether the state keeps a log of events.
    """

    state: State
    over: Bools | bool
    """Whether each episode has ended. A plain `bool` speaks for all of them."""
    finished: bool
    """Whether all have."""

    def __init__(
        self,
        game: Game,
        policies: Mapping[str, Policy],
        played: Mapping[str, int] | None = None,
        advice: Strategy | None = None,
        log: bool = False,
    ) -> None:
        self.game, self.played, self.advice, self._log = game, dict(played or {}), advice, log
        self.payees = {seat: role if role == "defender" else seat for seat, role in game.seats.items()}
        """The key of each seat's rewards."""
        self.policies: dict[str, Policy] = {}
        """By the key of its rewards, so the defender's seats share one."""
        if "defender" in policies and not any(game.seats[seat] == "defender" for seat in self.played):
            self.policies["defender"] = policies["defender"]
        for seat, role in game.seats.items():
            if role == "attacker" and seat not in self.played:
                self.policies[seat] = policies[seat] if seat in policies else deepcopy(policies[role])
        self._deciders = {
            seat: self.policies[key] for seat, key in self.payees.items() if seat not in self.played
        }
        histories = {seat: policy.view.history for seat, policy in self._deciders.items()} | self.played
        self.seats = {seat: Seat(game, seat, role, histories[seat]) for seat, role in game.seats.items()}
        self._remembering = [seat for seat in self.seats.values() if seat.history]
        self._learners = [pair for pair in self.policies.items() if type(pair[1]).learn is not Policy.learn]
        self._awaited = frozenset(self.played)

    def reset(self, size: int, rng: Rng, streams: Mapping[str, Rng] | None = None) -> None:
        """Make the policies forget everything. Each gets a generator from `streams`, or else a new one.

        With streams of their own, the game's chance is the same whoever plays.
        """
        self.size, self._chance = size, rng
        for key, policy in self.policies.items():
            own = streams[key] if streams and key in streams else np.random.default_rng(rng.integers(2**63))
            policy.reset(size, own)
        self._fresh = True

    def begin(self, rounds: int | None = None) -> None:
        """Start episodes of at most so many rounds. The policies keep what they have learned."""
        if not self._fresh:
            for policy in self.policies.values():
                policy.restart_episodes(np.ones(self.size, bool))
        self._rounds = rounds
        self.state = self.game.begin(self.size, self._chance, self._terms())
        self._fresh = self.over = self.finished = False
        self._returns = {key: np.zeros(self.size) for key, _ in self._learners}
        for seat in self.seats.values():
            seat.take(self.state)

    def _terms(self) -> Terms:
        deals = [deal for policy in self.policies.values() for deal in policy.deals()]
        return Terms(self._rounds, deals, self.advice, list(self.played), self._log)

    def step(self, given: Mapping[str, Ints]) -> Step:
        """One step of the state, with the caller's legal actions and those of the policies."""
        state, actions = self.state, given
        for name in state.movers():
            if name in self._deciders:
                seat, policy = self.seats[name], self._deciders[name]
                chosen = checked_actions(policy.act_in_seat(seat), self.size, seat.shape.actions, policy)
                actions = {**actions, name: state.mend(name, chosen)}
        for seat in self._remembering:
            if seat.name in actions:
                seat.note(actions[seat.name])
        rewards, over, closed = step = state.step(actions)
        if not self.game.has_rounds:
            return self._settle(step, actions)
        self.over = self.finished = bool(over)
        if closed:
            for key, policy in self._learners:
                if key in closed:
                    policy.learn(rewards[key].copy(), state.days(key))
            for seat in self._remembering:
                if self.payees[seat.name] in closed:
                    seat.close_round(rewards[self.payees[seat.name]])
        return step

    def _settle(self, step: Step, moved: Mapping[str, Ints]) -> Step:
        """Without rounds, episodes end one by one. They then pay nothing, and the last to end closes them."""
        rewards, ended = step.rewards, self.over
        if ended is not False:
            rewards = {key: np.where(ended, 0.0, reward) for key, reward in rewards.items()}
        for key, reward in rewards.items():
            if key in self._returns:
                self._returns[key] += reward
        for seat in self._remembering:
            if seat.name in moved:
                seat.close_round(rewards.get(self.payees[seat.name], np.zeros(self.size)))
        self.over = step.over if ended is False else ended | step.over
        was_finished = self.finished
        self.finished = self.over if isinstance(self.over, bool) else np.count_nonzero(self.over) == self.size
        if self.finished and not was_finished:
            for key, policy in self._learners:
                policy.learn(self._returns[key], self.state.days(key))
        return Step(rewards, self.over)

    def restart(self, rows: Bools) -> None:
        """Start new episodes in some rows, in a game whose episodes end at different times."""
        for policy in self.policies.values():
            policy.restart_episodes(rows)
        self.game.restart(self.state, rows, self._chance, self._terms())
        self.over, self.finished = self.over & ~rows, False
        self._returns = {key: returns * ~rows for key, returns in self._returns.items()}
        for seat in self.seats.values():
            seat.forget(rows)

    def advance(self, rewards: Mapping[str, Floats]) -> Mapping[str, Floats]:
        """Step until the caller must move or all is over. Returns `rewards`, plus whatever that paid."""
        while not self.finished and self._awaited.isdisjoint(self.state.movers()):
            for key, reward in self.step({}).rewards.items():
                rewards = {**rewards, key: rewards[key] + reward if key in rewards else reward}
        return rewards

    def steps(self) -> Iterator[Step]:
        """Play to the end, where the caller moves no seat."""
        while not self.finished:
            yield self.step({})

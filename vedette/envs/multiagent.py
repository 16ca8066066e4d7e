"""Any game as a PettingZoo environment, so that both sides can learn."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from pettingzoo import AECEnv, ParallelEnv

from vedette.arrays import Array, Bools
from vedette.envs import rendering
from vedette.envs.setup import RENDER_MODES, ROUNDS, AgentLike, ScenarioLike, Setup, checked_render_mode
from vedette.envs.window import Window, view_of
from vedette.errors import InputError
from vedette.games.base import ROLES, RoundGame
from vedette.games.checks import whole
from vedette.policies.seat import Observed


class _EverySeat:
    """What the two forms share. With `equal_spaces`, each agent's are padded with zeros to the largest."""

    agents: list[str]

    def _set_up(self, setup: Setup, rounds: int | None, render_mode: str | None, equal_spaces: bool) -> None:
        self.render_mode, self.rounds = checked_render_mode(render_mode), rounds
        self._setup, self.rollout = setup, setup.rollout(ROLES)
        self.game, self.possible_agents = self.rollout.game, list(self.rollout.seats)
        self._windows = {
            name: Window(seat, setup.view, setup.redraws) for name, seat in self.rollout.seats.items()
        }
        self._seen_spaces = {name: window.observation_space for name, window in self._windows.items()}
        self.action_spaces = {name: window.action_space for name, window in self._windows.items()}
        flat = [spaces.flatten_space(space) for space in self._seen_spaces.values()]
        self.state_space = _covering(flat, (sum(map(spaces.flatdim, flat)),))
        if equal_spaces:
            self._seen_spaces = dict.fromkeys(self.possible_agents, _widest(list(self._seen_spaces.values())))
            most = max(int(space.n) for space in self.action_spaces.values())
            self.action_spaces = {name: spaces.Discrete(most) for name in self.possible_agents}
        self._rng, self._started = np.random.default_rng(), False

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def _begin(self, seed: int | None) -> None:
        self._rng = self._rng if seed is None else np.random.default_rng(seed)
        if self._setup.redraws:
            self.rollout = self._setup.redrawn(self.rollout, ROLES, self._rng)
            self.game = self.rollout.game
        self.rollout.reset(1, self._rng)
        self.rollout.begin(self.rounds)
        self.agents, self._started = list(self.possible_agents), True

    def _need_reset(self, call: str) -> None:
        if not self._started or (call == "step" and not self.agents):
            raise gymnasium.error.ResetNeeded(f"Call reset before {call}.")

    def _sees(self, agent: str, shown: bool = True) -> tuple[Observed, Bools]:
        """The agent's observation and legal actions. Unless `shown`, they are zeros."""
        space, seat, window = self._seen_spaces[agent], self.rollout.seats[agent], self._windows[agent]
        legal = np.zeros(self.action_spaces[agent].n, bool)
        if not shown:
            return spaces.unflatten(space, np.zeros(spaces.flatdim(space), np.float32)), legal
        seen, legal[: seat.shape.actions] = window.observe_one(seat), seat.legal()[0]
        if isinstance(space, spaces.Dict):
            return {key: _padded(part, space[key]) for key, part in seen.items()}, legal
        return _padded(seen, space), legal

    def _mended(self, agent: str, action: Any) -> tuple[Array, bool]:
        """The action to play, and whether it replaces a masked one."""
        if action is None or int(action) != action or not 0 <= action < self.action_spaces[agent].n:
            raise ValueError(f"the action {action!r} of {agent} is not in {self.action_spaces[agent]}")
        legal = self.rollout.seats[agent].legal()[0]
        allowed = bool(action < len(legal) and legal[int(action)])
        return np.array([int(action) if allowed else legal.argmax()]), not allowed

    def state(self) -> Array:
        """Every agent's observation, flattened and joined, with zeros for those who are not deciding."""
        self._need_reset("state")
        parts, movers = [], self.rollout.state.movers()
        for agent, window in self._windows.items():
            space, seat = window.observation_space, self.rollout.seats[agent]
            seen = spaces.flatten(space, window.observe_one(seat)) if agent in movers else None
            parts.append(np.zeros(spaces.flatdim(space)) if seen is None else np.asarray(seen))
        return np.concatenate(parts, dtype=np.float32)

    def render(self) -> Any:
        """The game as a referee sees it."""
        self._need_reset("render")
        return rendering.render(self.render_mode, self.rollout, 0)

    def close(self) -> None:
        pass


def _covering(boxes: list[Any], shape: tuple[int, ...], dtype: Any = np.float32) -> spaces.Box:
    """A box that holds the values of all these, and zeros."""
    low, high = min(box.low.min(initial=0) for box in boxes), max(box.high.max(initial=0) for box in boxes)
    return spaces.Box(low.item(), high.item(), shape, dtype)


def _widest(every: list[Any]) -> spaces.Space[Any]:
    if isinstance(every[0], spaces.Dict):
        return spaces.Dict({key: _widest([space[key] for space in every]) for key in every[0]})
    return _covering(every, max(box.shape for box in every), every[0].dtype)


def _padded(seen: Array, space: Any) -> Array:
    spare = space.shape[-1] - seen.shape[-1]
    return np.pad(seen, [(0, 0)] * (seen.ndim - 1) + [(0, spare)]) if spare else seen


class RoundsAECEnv(_EverySeat, AECEnv):  # type: ignore[misc]
    """The agents `defender` and `attacker` take turns: all her steps of a round, then all of his.

    Actions
        As in the game's Gymnasium environment. A masked action plays the lowest legal one.
    Observations
        `observation`, as in that environment, and `action_mask`. Both are zeros out of turn.
    Rewards
        Each side's payoff, on the attacker's last step of the round.
    End
        Truncated after `rounds` rounds.
    Arguments
        `scenario`, `rounds`, `history`, `observation`, `equal_spaces`, `render_mode`, and keys of `[game]`.
    """

    metadata = {"name": "vedette_rounds_v0", "render_modes": RENDER_MODES, "is_parallelizable": False}

    def __init__(
        self,
        scenario: ScenarioLike = "border-uav",
        rounds: int = ROUNDS,
        render_mode: str | None = None,
        *,
        history: int = 0,
        observation: str = "vector",
        equal_spaces: bool = False,
        **changes: Any,
    ) -> None:
        super().__init__()
        setup = Setup(None, scenario, changes=changes, view=view_of(history, observation))
        self._set_up(setup, whole(rounds, "rounds", 1), render_mode, equal_spaces)
        if not isinstance(self.game, RoundGame):
            raise InputError(f"this {self.game.kind} game is not played in rounds; use GameParallelEnv")
        self.observation_spaces = {
            name: spaces.Dict(
                observation=seen, action_mask=spaces.Box(0, 1, (int(self.action_spaces[name].n),), np.int8)
            )
            for name, seen in self._seen_spaces.items()
        }

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        self._begin(seed)
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.terminations, self.truncations = (dict.fromkeys(self.agents, False) for _ in range(2))
        self.infos: dict[str, dict[str, Any]] = {agent: {} for agent in self.agents}
        self.agent_selection = self.rollout.state.movers()[0]

    def last(self, observe: bool = True) -> Any:
        self._need_reset("last")
        return super().last(observe)

    def agent_iter(self, max_iter: int = 2**63) -> Any:
        self._need_reset("agent_iter")
        return super().agent_iter(max_iter)

    def observe(self, agent: str) -> dict[str, Any]:
        self._need_reset("observe")
        seen, legal = self._sees(agent, agent == self.agent_selection and not self.rollout.finished)
        return {"observation": seen, "action_mask": legal.astype(np.int8)}

    def step(self, action: Any) -> None:
        self._need_reset("step")
        agent = self.agent_selection
        if self.truncations[agent]:
            self._was_dead_step(action)
            return
        played, replaced = self._mended(agent, action)
        self._cumulative_rewards[agent], self.infos[agent] = 0.0, {"action_replaced": replaced}
        paid = self.rollout.step({agent: played}).rewards
        self.rewards = {name: paid[name].item() if name in paid else 0.0 for name in self.agents}
        self._accumulate_rewards()
        self.truncations = dict.fromkeys(self.agents, self.rollout.finished)
        self.agent_selection = self.rollout.state.movers()[0]


class GameParallelEnv(_EverySeat, ParallelEnv):  # type: ignore[misc]
    """Any game, with an agent for every seat.

    Actions
        As in the game's Gymnasium environment. Only those of agents marked by `info["deciding"]` count.
    Observations
        As in that environment, with the mask in `info["action_mask"]`. An agent who is not deciding observes
        zeros, and has only action 0.
    Rewards
        What the agent has earned since it last decided, at its next decision or at the end.
    End
        As in that environment.
    Arguments
        `scenario`, `rounds`, `history`, `observation`, `equal_spaces`, `render_mode`, and keys of `[game]`.
    """

    metadata: dict[str, Any] = {"name": "vedette_v0", "render_modes": RENDER_MODES, "render_fps": 2}

    def __init__(
        self,
        scenario: ScenarioLike,
        rounds: int = ROUNDS,
        render_mode: str | None = None,
        *,
        defender: AgentLike = None,
        history: int = 0,
        observation: str = "vector",
        equal_spaces: bool = False,
        **changes: Any,
    ) -> None:
        setup = Setup(None, scenario, defender, None, changes, view_of(history, observation))
        self._set_up(setup, whole(rounds, "rounds", 1), render_mode, equal_spaces)
        self.agents = []

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self._seen_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Observed], dict[str, dict[str, Any]]]:
        self._begin(seed)
        self._owed = dict.fromkeys(self.agents, 0.0)
        return self._advance({})

    def _advance(self, paid: Any) -> tuple[dict[str, Observed], dict[str, dict[str, Any]]]:
        rollout = self.rollout
        paid, observations, infos = rollout.advance(paid), {}, {}
        for agent in self.agents:
            self._owed[agent] += float(np.sum(paid.get(rollout.payees[agent], 0)))
            deciding = agent in rollout.state.movers()
            # Where the two sides take turns, only the one who is next has anything to see.
            shown = deciding or (rollout.finished and not isinstance(self.game, RoundGame))
            observations[agent], legal = self._sees(agent, shown)
            legal[0] |= not shown
            infos[agent] = {
                "action_mask": legal.astype(np.int8),
                "deciding": deciding and not rollout.finished,
            }
        return observations, infos

    def step(self, actions: dict[str, Any]) -> tuple[dict[str, Any], ...]:
        self._need_reset("step")
        rollout, agents = self.rollout, self.agents
        mended = {
            agent: self._mended(agent, actions.get(agent))
            for agent in agents
            if agent in rollout.state.movers()
        }
        observations, infos = self._advance(
            rollout.step({agent: each[0] for agent, each in mended.items()}).rewards
        )
        rewards = dict.fromkeys(agents, 0.0)
        for agent, info in infos.items():
            info["action_replaced"] = agent in mended and mended[agent][1]
            if info["deciding"] or rollout.finished:
                rewards[agent], self._owed[agent] = self._owed[agent], 0.0
        cut_off = rollout.finished and self.game.has_rounds
        self.agents = [] if rollout.finished else agents
        ends = rollout.finished and not cut_off, cut_off
        return observations, rewards, *(dict.fromkeys(agents, end) for end in ends), infos

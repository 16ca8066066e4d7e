"""Any game of rounds as a PettingZoo environment, so that both sides can learn."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from pettingzoo import AECEnv

from vedette.arrays import Array
from vedette.envs import rendering
from vedette.envs.padding import equalised, padded
from vedette.envs.setup import (
    RENDER_MODES,
    ROUNDS,
    ScenarioLike,
    checked_render_mode,
    scenario_for,
    spaces_for,
)
from vedette.errors import InputError
from vedette.games.base import AttackerTurn, DefenderTurn, Role, RoundGame, Shape, Turn
from vedette.games.checks import whole

_ROLES: tuple[Role, Role] = ("defender", "attacker")


class RoundsAECEnv(AECEnv):  # type: ignore[misc]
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
        `scenario`, `rounds`, `render_mode`, and any key of `[game]`.
    """

    metadata = {"name": "vedette_rounds_v0", "render_modes": RENDER_MODES, "is_parallelizable": False}

    def __init__(
        self,
        scenario: ScenarioLike = "border-uav",
        rounds: int = ROUNDS,
        render_mode: str | None = None,
        *,
        equal_spaces: bool = False,
        **changes: Any,
    ) -> None:
        super().__init__()
        loaded = scenario_for("sensors", scenario, None, changes)
        if not isinstance(loaded.game, RoundGame):
            raise InputError(f"this {loaded.game.kind} game is not played in rounds", file=loaded.file)
        self.game, self.rounds = loaded.game, whole(rounds, "rounds", 1)
        self.render_mode = checked_render_mode(render_mode)
        self.possible_agents = list(_ROLES)
        self._shapes: dict[Any, Shape] = {role: self.game.shape(role) for role in _ROLES}
        self._shapes = equalised(self._shapes) if equal_spaces else self._shapes
        self.observation_spaces, self.action_spaces = {}, {}
        for role, shape in self._shapes.items():
            seen, self.action_spaces[role] = spaces_for(shape)
            mask = spaces.Box(0, 1, (shape.actions,), np.int8)
            self.observation_spaces[role] = spaces.Dict({"observation": seen, "action_mask": mask})
        own = [self.game.shape(role) for role in _ROLES]
        low, high = min(0, *(shape.low for shape in own)), max(shape.high for shape in own)
        self.state_space = spaces.Box(low, high, (sum(shape.features for shape in own),), np.float32)
        self._rng = np.random.default_rng()
        self._started = False

    def _need_reset(self, call: str) -> None:
        if not self._started:
            raise gymnasium.error.ResetNeeded(f"Call reset before {call}.")

    def last(self, observe: bool = True) -> Any:
        self._need_reset("last")
        return super().last(observe)

    def agent_iter(self, max_iter: int = 2**63) -> Any:
        self._need_reset("agent_iter")
        return super().agent_iter(max_iter)

    def state(self) -> Array:
        self._need_reset("state")
        return np.concatenate(
            [self.observe(role)["observation"][: self.game.shape(role).features] for role in _ROLES]
        )

    def observation_space(self, agent: Role) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: Role) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        self._rng = self._rng if seed is None else np.random.default_rng(seed)
        self._her_chance, self._his_chance = self._rng.spawn(2)
        self.agents, self._started = list(_ROLES), True
        self.rewards, self._cumulative_rewards = dict.fromkeys(_ROLES, 0.0), dict.fromkeys(_ROLES, 0.0)
        self.terminations, self.truncations = dict.fromkeys(_ROLES, False), dict.fromkeys(_ROLES, False)
        self.infos: dict[Role, dict[str, Any]] = {role: {} for role in _ROLES}
        self._round = 0
        self._last: AttackerTurn | None = None
        self._turn: Turn = self.game.defend(1, self._her_chance)
        self.agent_selection: Role = "defender"

    def observe(self, agent: Role) -> dict[str, Any]:
        self._need_reset("observe")
        shape = self._shapes[agent]
        if agent == self.agent_selection and self._round < self.rounds:
            return {
                "observation": padded(self._turn.observe()[0], shape.features),
                "action_mask": padded(self._turn.legal()[0], shape.actions).astype(np.int8),
            }
        nothing = np.zeros(shape.features, np.float32).clip(shape.low, shape.high)
        return {"observation": nothing, "action_mask": np.zeros(shape.actions, np.int8)}

    def step(self, action: Any) -> None:
        self._need_reset("step")
        if not self.agents:
            raise gymnasium.error.ResetNeeded("The episode is over. Call reset before step.")
        agent, turn = self.agent_selection, self._turn
        if self.truncations[agent]:
            self._was_dead_step(action)
            return
        if action is None or int(action) != action or not 0 <= action < self._shapes[agent].actions:
            raise ValueError(f"the action {action!r} is not in {self.action_spaces[agent]}")
        self._cumulative_rewards[agent] = 0.0
        self._clear_rewards()
        legal = padded(turn.legal()[0], self._shapes[agent].actions)
        self.infos[agent] = {"action_replaced": not legal[action]}
        turn.play(np.array([int(action) if legal[action] else legal.argmax()]))
        if turn.step < self._shapes[agent].steps:
            return
        if isinstance(turn, DefenderTurn):
            self._turn = self.game.attack(turn.days(), self._his_chance, self._last)
            self.agent_selection = "attacker"
        elif isinstance(turn, AttackerTurn):
            self.rewards = {role: payoff.item() for role, payoff in zip(_ROLES, turn.payoffs(), strict=True)}
            self._accumulate_rewards()
            self._last, self._round = turn, self._round + 1
            self.truncations = dict.fromkeys(_ROLES, self._round >= self.rounds)
            self._turn, self.agent_selection = self.game.defend(1, self._her_chance), "defender"

    def render(self) -> Any:
        """The last finished round, as a referee sees it."""
        self._need_reset("render")
        return rendering.render(self.render_mode, self._last, 0, self._round)

    def close(self) -> None:
        pass

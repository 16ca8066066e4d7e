"""The park for PettingZoo, with a player for every ranger and every poacher."""

from typing import Any

import gymnasium
import numpy as np
from pettingzoo import ParallelEnv

from vedette.arrays import Bools, Observations
from vedette.envs.padding import equalised, padded
from vedette.envs.park import frames
from vedette.envs.park.players import Player, move, view
from vedette.envs.park.seasons import Seasons
from vedette.envs.park.world import World
from vedette.envs.setup import RENDER_MODES, DefenderLike, ScenarioLike, checked_render_mode, spaces_for
from vedette.games.base import Role


class ParkParallelEnv(ParallelEnv):  # type: ignore[misc]
    """The agents are `ranger_0`, ... and `poacher_0`, ..., with the spaces and rewards of `Park-v0`.

    A step runs the clock to the next moment at which any agent decides, which `info["deciding"]` marks.
    The others observe zeros, have only action 0, and are paid at their next decision. The UAVs follow
    `defender`, whose plan the rangers see as advice.
    """

    metadata: dict[str, Any] = {"name": "park_v0", "render_modes": RENDER_MODES, "render_fps": 4}
    world: World

    def __init__(
        self,
        scenario: ScenarioLike = None,
        defender: DefenderLike = None,
        render_mode: str | None = None,
        log: bool = False,
        *,
        equal_spaces: bool = False,
        **changes: Any,
    ) -> None:
        self.render_mode = checked_render_mode(render_mode)
        self._seasons = Seasons(scenario, defender, "random", changes)
        self.game, self._log = self._seasons.game, log or render_mode is not None
        roles: dict[str, Role] = {f"ranger_{number}": "defender" for number in range(self.game.rangers)}
        roles |= {f"poacher_{number}": "attacker" for number in range(self.game.poachers)}
        self._shapes = {agent: self.game.shape(role) for agent, role in roles.items()}
        self.state_space = gymnasium.spaces.Box(
            0, 1, (sum(shape.features for shape in self._shapes.values()),), np.float32
        )
        self._shapes = equalised(self._shapes) if equal_spaces else self._shapes
        self._spaces = {agent: spaces_for(shape) for agent, shape in self._shapes.items()}
        self.possible_agents = list(roles)
        self.agents: list[str] = []
        self._rng = np.random.default_rng()

    def observation_space(self, agent: str) -> gymnasium.Space[Any]:
        return self._spaces[agent][0]

    def action_space(self, agent: str) -> gymnasium.Space[Any]:
        return self._spaces[agent][1]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Observations], dict[str, dict[str, Any]]]:
        if seed is not None:
            self._rng = np.random.default_rng(seed)
        self.world = self._seasons.start(self._rng, self.game.poachers, True, self._log)
        self.agents = list(self.possible_agents)
        players: list[Player] = [*self.world.rangers, *self.world.poachers]
        self._players = dict(zip(self.agents, players, strict=True))
        self._paid = dict.fromkeys(self.agents, 0.0)
        return self._advance()

    def _advance(self) -> tuple[dict[str, Observations], dict[str, dict[str, Any]]]:
        self.world.run()
        self._legal: dict[str, Bools] = {}
        observations, infos = {}, {}
        for agent, player in self._players.items():
            if self.world.over or player in self.world.waiting:
                seen, legal = view(player)
                observations[agent] = padded(seen, self._shapes[agent].features)
                self._legal[agent] = legal = padded(legal, self._shapes[agent].actions)
            else:
                shape = self._shapes[agent]
                observations[agent], legal = (
                    np.zeros(shape.features, np.float32),
                    np.arange(shape.actions) == 0,
                )
            infos[agent] = {"action_mask": legal.astype(np.int8), "deciding": player in self.world.waiting}
        return observations, infos

    def step(self, actions: dict[str, Any]) -> tuple[dict[str, Any], ...]:
        if not self.agents:
            raise gymnasium.error.ResetNeeded("Call reset before step.")
        for agent, legal in self._legal.items():
            action = actions.get(agent)
            if action is None or not 0 <= int(action) < len(legal) or int(action) != action:
                raise ValueError(f"the action {action!r} of {agent} is not in {self.action_space(agent)}")
        self.world.waiting.clear()
        for agent, legal in self._legal.items():
            move(self._players[agent], int(actions[agent]), legal)
        replaced = {agent: not legal[int(actions[agent])] for agent, legal in self._legal.items()}
        observations, infos = self._advance()
        for agent, info in infos.items():
            info["action_replaced"] = replaced.get(agent, False)
        rewards = dict.fromkeys(self.agents, 0.0)
        for agent in self._legal:
            earned = self._players[agent].earned
            rewards[agent], self._paid[agent] = earned - self._paid[agent], earned
        terminations, truncations = (dict.fromkeys(self.agents, end) for end in (False, self.world.over))
        if self.world.over:
            self.agents = []
        return observations, rewards, terminations, truncations, infos

    def state(self) -> Observations:
        if not hasattr(self, "world"):
            raise gymnasium.error.ResetNeeded("Call reset before state.")
        return np.concatenate([view(player)[0] for player in self._players.values()])

    def render(self) -> Any:
        if not hasattr(self, "world"):
            raise gymnasium.error.ResetNeeded("Call reset before render.")
        return frames.render(self.render_mode, self.world)

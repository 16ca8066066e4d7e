"""The Gymnasium environment of any game."""

from typing import Any, ClassVar

import gymnasium
import numpy as np

from vedette.arrays import Array, Bools
from vedette.envs import rendering
from vedette.envs.setup import RENDER_MODES, ROUNDS, AgentLike, ScenarioLike, Setup, checked_render_mode
from vedette.envs.shortcut import Shortcut
from vedette.envs.window import Window, view_of
from vedette.games.checks import whole
from vedette.games.state import checked_role
from vedette.policies.rollout import Rollout
from vedette.policies.seat import PLAIN, Observed


class GameEnv(gymnasium.Env[Observed, np.int64]):
    """You play one role, and the other is a policy. A step lasts until your next decision.

    In a game of rounds an episode is `rounds` rounds, and ends by truncation. Any other game ends its own
    episodes, by termination. `info["action_mask"]` and `action_masks()` give the legal actions. A masked
    action plays the lowest legal one, and sets `info["action_replaced"]`. Further keyword arguments change
    keys of the scenario's `[game]`.
    """

    kind: ClassVar[str | None] = None
    metadata: dict[str, Any] = {"render_modes": RENDER_MODES, "render_fps": 2}

    def __init__(
        self,
        scenario: ScenarioLike = None,
        defender: AgentLike = None,
        attacker: AgentLike = None,
        role: str = "attacker",
        rounds: int = ROUNDS,
        render_mode: str | None = None,
        *,
        history: int = 0,
        observation: str = "vector",
        **changes: Any,
    ) -> None:
        self.rounds: int | None = whole(rounds, "rounds", 1)
        setup = Setup(self.kind, scenario, defender, attacker, changes, view_of(history, observation))
        self._set_up(setup, role, render_mode)

    def _set_up(self, setup: Setup, role: str, render_mode: str | None) -> None:
        self.render_mode, self.role = checked_render_mode(render_mode), checked_role(role)
        self._setup = setup
        self._take(setup.rollout([self.role]))
        self._window = Window(self._seat, setup.view, setup.redraws)
        self.observation_space, self.action_space = self._window.observation_space, self._window.action_space
        self._actions = self._seat.shape.actions
        self._mask: Array | None = None

    def _take(self, rollout: Rollout) -> None:
        self.rollout, self.game = rollout, rollout.game
        """For referees. It holds much that the player may not know."""
        self._seat = rollout.seats[next(iter(rollout.played))]
        self._payee = rollout.payees[self._seat.name]
        self._shortcut: Any = Shortcut.of(rollout) if self._setup.view is PLAIN else None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observed, dict[str, Any]]:
        super().reset(seed=seed)
        if self._setup.redraws:
            self._take(self._setup.redrawn(self.rollout, [self.role], self.np_random))
        self.rollout.reset(1, self.np_random)
        self.rollout.begin(self.rounds)
        self._owed = self.rollout.advance({})
        if self._shortcut is None:
            observation, self._mask = self._look()
        else:
            observation, self._mask = self._shortcut.reset(self.np_random)
        if self.render_mode == "human":
            self.render()
        return observation, {"action_mask": self._mask.copy()}

    def _look(self) -> tuple[Observed, Array]:
        """Of several seats, the player takes whichever is next to move."""
        rollout = self.rollout
        if len(rollout.played) > 1:
            due = (name for name in rollout.state.movers() if name in rollout.played)
            self._seat = rollout.seats[next(due, self._seat.name)]
        return self._window.observe_one(self._seat), rollout.state.legal(self._seat.name)[0].astype(np.int8)

    def step(self, action: Any) -> tuple[Observed, float, bool, bool, dict[str, Any]]:
        if self._mask is None:
            raise gymnasium.error.ResetNeeded("Call reset before step.")
        number = int(action)
        if not 0 <= number < self._actions or number != action:
            raise ValueError(f"the action {action!r} is not in {self.action_space}")
        if replaced := not self._mask.item(number):
            number = self._mask.tobytes().index(1)
        if self._shortcut is not None:
            observation, mask, reward, over = self._shortcut.step(number)
        else:
            reward, over = self._play(number)
            observation, mask = self._look()
        self._mask, info = mask, {"action_mask": mask.copy(), "action_replaced": replaced}
        if self.render_mode == "human":
            self.render()
        if over:
            return observation, reward, not self.game.has_rounds, self.game.has_rounds, info
        return observation, reward, False, False, info

    def _play(self, action: int) -> tuple[float, bool]:
        rollout, name = self.rollout, self._seat.name
        if name not in rollout.state.movers():
            return 0.0, rollout.finished
        rewards = rollout.advance(rollout.step({name: np.array([action])}).rewards)
        reward = rewards[self._payee].item() if self._payee in rewards else 0.0
        if self._owed:
            # Something was paid before the player's first decision.
            reward, self._owed = reward + float(np.sum(self._owed.get(self._payee, 0))), {}
        return float(reward), rollout.finished

    def action_masks(self) -> Bools:
        if self._mask is None:
            raise gymnasium.error.ResetNeeded("Call reset before action_masks.")
        return self._mask.astype(bool)

    def render(self) -> Any:
        """The game as a referee sees it. In a game of rounds, that is the last finished round."""
        if self._shortcut is not None and self.render_mode is not None:
            return rendering.draw(self.render_mode, self._shortcut.scene())
        return rendering.render(self.render_mode, self.rollout, 0)


RoundsEnv = GameEnv

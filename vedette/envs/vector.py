"""The native vector environment of any game whose state holds a batch."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, SyncVectorEnv, VectorEnv
from gymnasium.vector.utils import batch_space

from vedette import kinds
from vedette.arrays import Array, Bools, Floats
from vedette.envs import rendering
from vedette.envs.setup import RENDER_MODES, ROUNDS, AgentLike, ScenarioLike, Setup, checked_render_mode
from vedette.envs.window import Window, view_of
from vedette.errors import InputError
from vedette.games.base import Game, State
from vedette.games.checks import whole
from vedette.games.state import checked_role
from vedette.policies.rollout import Rollout, checked_actions
from vedette.policies.seat import Observed


class GameVectorEnv(VectorEnv[Observed, Array, Array]):
    """`num_envs` episodes at once. It takes the arguments of the single environment.

    The step after an episode ends resets it, and ignores its action. In a game of rounds all episodes run in
    step, and are truncated together. If `scenario` is a function, they share each new game.
    """

    kind: str | None = None
    metadata: dict[str, Any] = {
        "render_modes": RENDER_MODES,
        "render_fps": 2,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }

    def __init__(
        self,
        num_envs: int = 1,
        render_mode: str | None = None,
        *,
        scenario: ScenarioLike = None,
        defender: AgentLike = None,
        attacker: AgentLike = None,
        role: str = "attacker",
        rounds: int = ROUNDS,
        history: int = 0,
        observation: str = "vector",
        max_episode_steps: int | None = None,
        **arguments: Any,
    ) -> None:
        self.num_envs, self.rounds = whole(num_envs, "num_envs", 1), whole(rounds, "rounds", 1)
        self.render_mode, self.role = checked_render_mode(render_mode), checked_role(role)
        self._most_steps = (
            None if max_episode_steps is None else whole(max_episode_steps, "max_episode_steps", 1)
        )
        self._setup = setup = Setup(
            self.kind, scenario, defender, attacker, arguments, view_of(history, observation)
        )
        self._take(setup.rollout([self.role]))
        if setup.redraws and not self.game.has_rounds:
            cause = "these episodes end at different times, and one batch holds one game"
            raise InputError(f'{cause}; pass vectorization_mode="sync"', "scenario")
        self._window = window = Window(self._seat, setup.view, setup.redraws)
        self.single_observation_space, self.single_action_space = (
            window.observation_space,
            window.action_space,
        )
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self._started = False
        self._all, self._none = np.ones(num_envs, bool), np.zeros(num_envs, bool)
        self._tiles: dict[bytes, Array] = {}

    @property
    def restarts_at_once(self) -> bool:
        """Whether `step_and_restart` applies: episodes end only by termination, and one by one."""
        return not self.game.has_rounds and self._most_steps is None

    def _take(self, rollout: Rollout) -> None:
        self.rollout, self.game = rollout, rollout.game
        """For referees. It holds much that the player may not know."""
        self._seat = rollout.seats[self.role]

    @property
    def campaign(self) -> State:
        """The state of the episodes, for referees. In a game of rounds, `payoffs` has the last round's."""
        return self.rollout.state

    def reset(
        self, *, seed: Any = None, options: dict[str, Any] | None = None
    ) -> tuple[Observed, dict[str, Any]]:
        rows = (options or {}).get("reset_mask", self._all)
        if np.all(rows):
            super().reset(seed=one_seed(seed) if isinstance(seed, list | tuple) else seed)
            self._begin()
        elif self.game.has_rounds or not self._started:
            raise ValueError("these episodes run in step, so they can only be reset together")
        else:
            self._restart(np.asarray(rows, bool))
            self.rollout.advance({})
            if (moving := self._seat.moving) is not None and not (moving | self.rollout.over).all():
                raise ValueError("this opponent takes several steps a turn, so reset all episodes or none")
        return self._window.observe(self._seat), self._info()

    def _begin(self) -> None:
        if self._setup.redraws:
            self._take(self._setup.redrawn(self.rollout, [self.role], self.np_random))
        self.rollout.reset(self.num_envs, self.np_random)
        self.rollout.begin(self.rounds)
        self.rollout.advance({})
        self._started, self._clock = True, 0
        self._begun = np.zeros(self.num_envs, np.int64)
        """The step at which each episode began."""
        self._ended: Bools | bool = False

    def _restart(self, rows: Bools) -> None:
        self.rollout.restart(rows)
        self._ended = self._ended & ~rows
        if self._most_steps is not None:
            self._begun[rows] = self._clock

    def step(self, actions: Array) -> tuple[Observed, Floats, Bools, Bools, dict[str, Any]]:
        if not self._started:
            raise gymnasium.error.ResetNeeded("Call reset before step.")
        if self._ended is True:
            self._begin()
            rewards, replaced = np.zeros(self.num_envs), self._none.copy()
        else:
            rewards, replaced = self._play(actions)
        terminated, truncated, info = self._none.copy(), self._none.copy(), self._info()
        if self._most_steps is not None:
            truncated |= self._clock - self._begun >= self._most_steps
        if not self.game.has_rounds:
            terminated |= self.rollout.over
            self._ended = terminated | truncated
        elif self.rollout.finished or truncated.item(0):
            self._ended = truncated[:] = True
        info["action_replaced"], info["_action_replaced"] = replaced, info["_action_mask"]
        return self._window.observe(self._seat), rewards, terminated, truncated, info

    def step_and_restart(self, actions: Array) -> tuple[Observed, Floats, Bools, Bools, dict[str, Any]]:
        """`step`, but an episode that ends starts again within it."""
        rollout, terminated = self.rollout, self._none.copy()
        paid, replaced = self._move(actions)
        # A restart comes before the opponent's next steps, so that those are the same in all episodes.
        while True:
            if np.any(rollout.over):
                terminated |= rollout.over
                self._restart(self._none | rollout.over)
            paid = rollout.advance(paid)
            if not np.any(rollout.over):
                break
        rewards = paid[self.role].astype(float) if self.role in paid else np.zeros(self.num_envs)
        info = self._info() | {"action_replaced": replaced, "_action_replaced": self._all.copy()}
        return self._window.observe(self._seat), rewards, terminated, self._none.copy(), info

    def _move(self, actions: Array) -> tuple[Mapping[str, Floats], Bools]:
        given = checked_actions(actions, self.num_envs, self._seat.shape.actions)
        played = self.rollout.state.mend(self.role, given)
        self._clock += 1
        return self.rollout.step(
            {self.role: played}
        ).rewards, self._none.copy() if played is given else played != given

    def _play(self, actions: Array) -> tuple[Floats, Bools]:
        rollout, role, ended = self.rollout, self.role, self._ended
        paid, replaced = self._move(actions)
        if restarts := not isinstance(ended, bool) and np.count_nonzero(ended):
            self._restart(np.asarray(ended))
        paid = rollout.advance(paid)
        rewards = paid[role].astype(float) if role in paid else np.zeros(self.num_envs)
        if restarts:
            return np.where(ended, 0.0, rewards), replaced & ~np.asarray(ended)
        return rewards, replaced

    def _info(self) -> dict[str, Any]:
        mask = self.rollout.state.legal(self.role)
        if mask.strides[0] == 0:
            # Copying a broadcast row by row is several times slower than copying a full array.
            row = mask[0].tobytes()
            if row not in self._tiles:
                self._tiles = {row: mask.copy()}
            mask = self._tiles[row]
        return {"action_mask": mask.view(np.int8).copy(), "_action_mask": self._all.copy()}

    def action_masks(self) -> Bools:
        return self._seat.legal().copy()

    def render(self) -> tuple[Any, ...] | None:
        if self.render_mode is None:
            return None
        return tuple(rendering.render(self.render_mode, self.rollout, row) for row in range(self.num_envs))


RoundsVectorEnv = GameVectorEnv


def one_seed(seeds: Sequence[int | None]) -> int | None:
    """A batch has one generator, so its episodes' seeds are joined. It is None only if they all are."""
    given = [0 if seed is None else seed for seed in seeds]
    return (
        None
        if all(seed is None for seed in seeds)
        else int(np.random.SeedSequence(given).generate_state(1)[0])
    )


def vector_env(game: Game, num_envs: int, version: int = 0, **arguments: Any) -> VectorEnv[Any, Any, Any]:
    """Many episodes of a game: natively if its state holds a batch, and otherwise side by side."""
    if game.batched:
        return GameVectorEnv(num_envs, scenario=game, **arguments)
    name = str(kinds.of(game).env_id).replace("-v0", f"-v{version}")
    return SyncVectorEnv([partial(gymnasium.make, name, scenario=game, **arguments)] * num_envs)

"""The park's Gymnasium environment."""

from typing import Any

import gymnasium
import numpy as np

from vedette.arrays import Bools, Observations
from vedette.envs.park import frames
from vedette.envs.park.players import Player, move, view
from vedette.envs.park.records import Event
from vedette.envs.park.seasons import Seasons
from vedette.envs.park.world import World
from vedette.envs.setup import (
    RENDER_MODES,
    AttackerLike,
    DefenderLike,
    ScenarioLike,
    checked_render_mode,
    checked_role,
    spaces_for,
)
from vedette.errors import InputError


class ParkEnv(gymnasium.Env[Observations, np.int64]):
    """`vedette/Park-v0`: a season in a park of n cells and t targets, in continuous time.

    The clock runs on until the player's next decision. The attacker is the first poacher, and the
    defender moves every ranger. `info["action_mask"]` and `action_masks()` give the legal actions; a
    masked action plays the lowest legal one.

    Actions
        Attacker: two for each trip. At midnight, the target; on the spot, t to strike or, if he sees
        something, t + 1 to flee. If he is caught on the way, the second is asked anyway and changes nothing.
        Defender: a ranger's cell for the coming step of her shift, at most one edge from her last.
        Calls and footprints still draw her off.
    Observations
        Attacker: on the spot, his target and his sight (nothing, quiet UAV, alert, ranger), both one-hot.
        Always: the cells where he remembers being caught, the share of animals that was missing at his
        last visit to each cell, and the share of the season gone.
        Defender: five rows of n: this ranger, her cell in the day's plan, the other rangers, the UAVs on
        station, and how fresh each cell's last call, snare, footprint or capture is. Then the ranger's
        number, the step and the date, as shares.
    Rewards
        Attacker: the trip's payoff, on its second step. Defender: each day's payoff, after its midnight.
    End
        Truncated once the season is over and every poacher is home.
    Arguments
        `scenario`, `defender`, `attacker` (for the poachers whom the player does not move), `role`,
        `render_mode`, `log` (to keep `events`), and any key of `[game]`.
    """

    metadata: dict[str, Any] = {"render_modes": RENDER_MODES, "render_fps": 4}

    def __init__(
        self,
        scenario: ScenarioLike = None,
        defender: DefenderLike = None,
        attacker: AttackerLike = None,
        role: str = "attacker",
        render_mode: str | None = None,
        log: bool = False,
        **changes: Any,
    ) -> None:
        self.render_mode = checked_render_mode(render_mode)
        self.role = checked_role(role)
        self._seasons = Seasons(scenario, defender, attacker, changes)
        self.game, self._log = self._seasons.game, log or render_mode is not None
        if self.role == "defender" and not self.game.rangers:
            raise InputError("the park has no ranger to play", "role")
        self.observation_space, self.action_space = spaces_for(self.game.shape(self.role))
        self._world: World | None = None

    @property
    def world(self) -> World:
        """The running season, which holds much that the player may not know."""
        if self._world is None:
            raise gymnasium.error.ResetNeeded("Call reset first.")
        return self._world

    @property
    def events(self) -> list[Event]:
        """The season's event log so far, if `log` or a render mode is set. It is for referees."""
        return list(self.world.log or ())

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, dict[str, Any]]:
        super().reset(seed=seed)
        attacks = self.role == "attacker"
        self._world = self._seasons.start(self.np_random, int(attacks), not attacks, self._log)
        self._paid = 0.0
        return self._advance()

    def _advance(self) -> tuple[Observations, dict[str, Any]]:
        world = self.world
        world.run()
        if world.waiting:
            self._player: Player = world.waiting[0]
        seen, self._legal = view(self._player)
        return seen, {"action_mask": self._legal.astype(np.int8)}

    def step(self, action: Any) -> tuple[Observations, float, bool, bool, dict[str, Any]]:
        world, number = self.world, int(action)
        if not 0 <= number < len(self._legal) or number != action:
            raise ValueError(f"the action {action!r} is not in {self.action_space}")
        replaced = not self._legal[number]
        if world.waiting:
            move(world.waiting.pop(0), number, self._legal)
        seen, info = self._advance()
        before, self._paid = self._paid, self._player.earned
        return seen, self._paid - before, False, world.over, info | {"action_replaced": replaced}

    def action_masks(self) -> Bools:
        if self._world is None:
            raise gymnasium.error.ResetNeeded("Call reset before action_masks.")
        return self._legal.copy()

    def render(self) -> Any:
        """The park at this moment, as a referee sees it."""
        return frames.render(self.render_mode, self.world)

"""The park's Gymnasium environment."""

from typing import Any, cast

import gymnasium

from vedette.envs.setup import RENDER_MODES, AgentLike, ScenarioLike, Setup
from vedette.envs.single import GameEnv
from vedette.envs.window import view_of
from vedette.games.park.world.records import Event
from vedette.games.park.world.season import World
from vedette.games.park.world.state import ParkState
from vedette.policies.rollout import Rollout


def world_of(rollout: Rollout) -> World:
    if not hasattr(rollout, "state"):
        raise gymnasium.error.ResetNeeded("Call reset first.")
    return cast(ParkState, rollout.state).world


class ParkEnv(GameEnv):
    """`vedette/Park-v0`: a season in a park of n cells and t targets, in continuous time.

    The clock runs on until the player's next decision. The attacker is the first poacher, and the
    defender moves every ranger. `info["action_mask"]` and `action_masks()` give the legal actions; a
    masked action plays the lowest legal one.

    Actions
        Attacker: two for each trip. At midnight, the target; on the spot, t to strike or, if he sees
        something, t + 1 to flee. If he is caught on the way, the second is asked anyway and changes nothing.
        If `leakage` lets him choose what to watch, a step for each pick comes first: t + 2 + j picks the j-th
        of the w targets that can leak. On routes, only targets later than all that he saw are then legal.
        Defender: a ranger's cell for the coming step of her shift, at most one edge from her last.
        On a slow edge only its far end is legal. Calls and footprints still draw her off.
    Observations
        Attacker: on the spot, his target and his sight (nothing, quiet UAV, alert, ranger), both one-hot.
        Always: the cells where he remembers being caught, the share of animals that was missing at his
        last visit to each cell, and the share of the season gone. With `leakage`, rows of w follow: the
        targets that he watches, those seen with a ranger and, in a UAV park, those seen with a sensor.
        Last comes a 1 while he is still picking.
        Defender: five rows of n: this ranger, her cell in the day's plan, the other rangers, the UAVs on
        station and the cameras, and how fresh each cell's last call, snare, footprint or capture is.
        Then the ranger's number, the step and the date, as shares.
    Rewards
        Attacker: the trip's payoff, on its second step. Defender: each day's payoff, after its midnight.
    End
        Truncated once the season is over and every poacher is home.
    Arguments
        `scenario`, `defender`, `attacker` (for the poachers whom the player does not move), `role`,
        `history`, `observation`, `render_mode`, `log` (to keep `events`), and any key of `[game]`.
    """

    kind = "park"
    metadata: dict[str, Any] = {"render_modes": RENDER_MODES, "render_fps": 4}
    _terminates = False

    def __init__(
        self,
        scenario: ScenarioLike = None,
        defender: AgentLike = None,
        attacker: AgentLike = None,
        role: str = "attacker",
        render_mode: str | None = None,
        log: bool = False,
        *,
        history: int = 0,
        observation: str = "vector",
        **changes: Any,
    ) -> None:
        self.rounds, view = None, view_of(history, observation, extras=self._terminates)
        setup = Setup(self.kind, scenario, defender, attacker, changes, view, log or render_mode is not None)
        self._set_up(setup, role, render_mode)

    @property
    def world(self) -> World:
        """The running season, which holds much that the player may not know."""
        return world_of(self.rollout)

    @property
    def events(self) -> list[Event]:
        """The season's event log so far, if `log` or a render mode is set. It is for referees."""
        return list(self.world.log or ())


class ParkV1Env(ParkEnv):
    """`vedette/Park-v1`: `Park-v0` with two changes that help a learner.

    A ranger's observation ends with one more row of n: her last order, around which her legal moves lie. And
    a season ends by termination, since its date is observed and nothing follows it.
    """

    _terminates = True

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        observation, reward, _, over, info = super().step(action)
        return observation, reward, over, False, info

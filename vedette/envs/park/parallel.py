"""The park for PettingZoo, with a player for every ranger and every poacher."""

from typing import Any

from vedette.envs.multiagent import GameParallelEnv
from vedette.envs.park.single import world_of
from vedette.envs.setup import RENDER_MODES, AgentLike, ScenarioLike, Setup
from vedette.envs.window import view_of
from vedette.games.park.world.season import World


class ParkParallelEnv(GameParallelEnv):
    """The agents are `ranger_0`, ... and `poacher_0`, ..., with the spaces and rewards of `Park-v0`.

    A step runs the clock to the next moment at which any agent decides, which `info["deciding"]` marks.
    The others observe zeros, have only action 0, and are paid at their next decision. The UAVs follow
    `defender`, whose plan the rangers see as advice.
    """

    metadata: dict[str, Any] = {"name": "park_v0", "render_modes": RENDER_MODES, "render_fps": 4}

    def __init__(
        self,
        scenario: ScenarioLike = None,
        defender: AgentLike = None,
        render_mode: str | None = None,
        log: bool = False,
        *,
        history: int = 0,
        observation: str = "vector",
        equal_spaces: bool = False,
        **changes: Any,
    ) -> None:
        view = view_of(history, observation)
        setup = Setup("park", scenario, defender, None, changes, view, log or render_mode is not None)
        self._set_up(setup, None, render_mode, equal_spaces)
        self.agents = []

    @property
    def world(self) -> World:
        """The running season, which holds much that the players may not know."""
        return world_of(self.rollout)

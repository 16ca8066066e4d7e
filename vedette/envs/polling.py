from typing import Any, cast

import gymnasium

from vedette.envs.setup import AgentLike, ScenarioLike, Setup
from vedette.envs.single import GameEnv
from vedette.envs.window import view_of
from vedette.games.polling import PollingState
from vedette.games.polling.outages import Event


class PollingEnv(GameEnv):
    """`vedette/Polling-v0`: one election day, at n precincts that are open for h hours.

    Actions
        Attacker: first as in `Precincts-v0`: any looks, then a precinct for each attack, or n to pass. Then,
        for each precinct that he picked, n + 1 + j strikes it j hours after opening.
        Defender: a precinct for each guard, or n to pass. Then, whenever a crew is free and a known outage
        has none, that precinct. Here n holds the crews until the next hour, outage or finished repair.
    Observations
        Attacker: as in `Precincts-v0`. Then two rows of n: the precinct whose hour he must give now, and
        (j + 1) / h for those that have one.
        Defender: the guards so far, and the share of those steps gone. Then three rows of n: known outages
        with no crew, their voters still to come as a share of the largest precinct, and the outages with a
        crew. Then a 1 once the polls are open, the share of the day gone, and the share of crews free.
    Rewards
        After closing, 1 to him and -1 to her if a rival has at least as many votes as the true winner.
    End
        Terminated when the votes are counted.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `history`, `render_mode`, `log` (to keep `events`), and
        any key of `[game]`.
    """

    kind = "polling"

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
        self.rounds, view = None, view_of(history, observation)
        self._set_up(Setup(self.kind, scenario, defender, attacker, changes, view, log), role, render_mode)

    @property
    def events(self) -> list[Event]:
        """The day's event log so far, if `log` is set. It is for referees, and is complete after closing."""
        if not hasattr(self.rollout, "state"):
            raise gymnasium.error.ResetNeeded("Call reset first.")
        return list(cast(PollingState, self.rollout.state).log or ())

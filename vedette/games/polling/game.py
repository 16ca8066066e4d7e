"""An election day as a game that can be played."""

from collections.abc import Mapping

from vedette.arrays import Rng
from vedette.games.base import State, Terms
from vedette.games.polling.rules import PollingRules
from vedette.games.polling.state import PollingState


class PollingGame(PollingRules):
    """A `PrecinctsGame`, played through one day in which each ballot is a voter who queues.

    The attacker picks precincts, and an hour for each. An attack on an unguarded precinct stops its stations
    until a crew repairs them. He wins if a rival then has at least as many votes as the true winner.

    Args:
        theory: The `precincts` game, which has the votes, the guards and the attacks.
        frictions: The keys of `[game.frictions]`. False also stands the crews down, which leaves the theory.
        crews: How many repair crews the defender has.
        hours: How long the polls are open.
    """

    def start(self, size: int, rng: Rng) -> State:
        return self.begin(size, rng, Terms())

    def begin(self, size: int, rng: Rng, terms: Terms) -> State:
        return PollingState(self, rng, terms)

    def figures(self, counts: Mapping[str, float]) -> dict[str, float | None]:
        """Votes are for a day, and waits are of those who voted.

        The theory's chance is from the same guards and targets. An attacker who knows it exactly replaces it.
        """
        days, voted = counts["days"], counts["voted"]
        return {
            "overturned": counts["overturned"] / days,
            "overturned_in_theory": counts["overturned_in_theory"] / days,
            "votes_lost": (counts["ballots"] - voted) / days,
            "votes_lost_to_attacks": counts["lost_to_attacks"] / days,
            "wait_minutes": counts["wait_minutes"] / voted if voted else None,
            "waited_over_30_minutes": counts["long_waits"] / voted if voted else None,
            "gave_up": (counts["ballots"] - voted) / max(1, counts["ballots"]),
        }

    def rates(self, counts: Mapping[str, float]) -> dict[str, tuple[float, float, float]]:
        return {"gave_up": (counts["ballots"] - counts["voted"], max(1, counts["ballots"]), 1.0)}

"""The count at the end of an election day."""

from collections.abc import Mapping

import numpy as np

from vedette.arrays import Rng
from vedette.games.polling.outages import Outage
from vedette.games.polling.queues import Voters, ballots_of
from vedette.games.polling.rules import PollingRules

LONG_WAIT = 30.0


class Count:
    """Plays the queues, once the day's outages are settled.

    Attributes:
        queues: What became of each voter.
        lost: The voters of each precinct who never voted.
        lost_to_attacks: How many more that is, in all, than among the same voters with no outage.
        totals: Each candidate's votes.
        overturned: Whether a rival has at least as many as the true winner.
    """

    def __init__(self, game: PollingRules, outcome: int, outages: Mapping[int, Outage], rng: Rng) -> None:
        theory, count = game.theory, len(game.names)
        voters, spans = Voters(game, outcome, np.arange(count), rng), np.zeros((count, 2))
        for precinct, outage in outages.items():
            spans[precinct] = outage.start, outage.end
        self.queues = voters.queue(spans)
        self.lost = self.queues.lost()
        self.lost_to_attacks = int(self.lost[list(outages)].sum())
        for precinct in outages if game.queues_form else ():
            calm = voters.queue(np.zeros((1, 2)), slice(precinct, precinct + 1))
            self.lost_to_attacks -= int(calm.lost()[0])
        self.totals = theory.totals[outcome] - ballots_of(theory.votes[outcome], self.lost, rng)
        self.overturned = np.count_nonzero(self.totals >= self.totals[theory.winners[outcome]]) > 1

    def sums(self) -> dict[str, float]:
        waits = self.queues.waits()
        return {
            "overturned": int(self.overturned),
            "ballots": len(self.queues.voted),
            "voted": len(waits),
            "lost_to_attacks": self.lost_to_attacks,
            "wait_minutes": float(waits.sum()),
            "long_waits": int(np.count_nonzero(waits > LONG_WAIT)),
        }

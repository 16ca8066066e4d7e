"""What an attacker expects of his strikes, from simulated days at single precincts."""

from collections.abc import Sequence
from math import erfc, sqrt

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.games.polling import PollingGame
from vedette.games.polling.outages import Outages, Strike
from vedette.games.polling.queues import Voters

_VOTERS = 6_000
"""About how many are simulated for each estimate at a precinct."""
_LEAST_DAYS, _MOST_DAYS = 4, 24


class Forecast:
    """Estimates for one outcome, against crews who follow the default rule.

    The lead that a precinct loses is independent of the others' once the outages are known, so the lead lost
    in all is close to normal. The same voters are tried with every outage, which makes comparisons sharp.
    """

    def __init__(self, game: PollingGame, outcome: int) -> None:
        self.game, self.outcome = game, outcome
        self.leads, self._margins = game.theory.leads[outcome], game.theory.margins[outcome]
        self._voters: tuple[int, Voters] | None = None
        self._moments: dict[tuple[int, float, float], Floats] = {}
        self._prospects: dict[tuple[Strike, ...], tuple[float, float]] = {}
        self._calm = np.zeros((2, len(self._margins)))
        for precinct in range(len(game.names)):
            self._calm += self._erased(precinct, 0.0, 0.0)

    def _lost(self, precinct: int, start: float, end: float) -> Ints:
        """The voters who never vote there, on each of a few days with this outage."""
        game = self.game
        ballots = int(game.ballots[self.outcome, precinct])
        if start == end and (not game.queues_form or game.frictions.patience_minutes is None):
            return np.zeros(2, np.int64)
        days = min(max(_VOTERS // max(1, ballots), _LEAST_DAYS), _MOST_DAYS)
        if self._voters is None or self._voters[0] != precinct:
            rng = np.random.default_rng([self.outcome, precinct])
            self._voters = precinct, Voters(game, self.outcome, np.full(days, precinct), rng)
        return self._voters[1].queue(np.full((days, 2), (start, end), float)).lost()

    def _erased(self, precinct: int, start: float, end: float) -> Floats:
        """The mean and the variance (rows) of the lead over each rival that is lost there."""
        if (key := (precinct, start, end)) not in self._moments:
            theory, ballots = self.game.theory, max(1, int(self.game.ballots[self.outcome, precinct]))
            lost, lead = self._lost(*key), self.leads[precinct] / ballots
            either = 2 * theory.votes[self.outcome, precinct, theory.winners[self.outcome]] / ballots - lead
            # The lost voters are a sample of the precinct's ballots, without replacement.
            sampling = (either - lead**2) * np.mean(lost * (ballots - lost)) / max(1, ballots - 1)
            self._moments[key] = np.array([lead * lost.mean(), sampling + lead**2 * lost.var(ddof=1)])
        return self._moments[key]

    def prospect(self, strikes: Sequence[Strike]) -> tuple[float, float]:
        """If no guard foils these: the chance of overturning, and the share of a margin that is erased.

        Both are for the rival who comes closest.
        """
        if (key := tuple(sorted(strikes))) not in self._prospects:
            outages, total = Outages(self.game, self.outcome, key), self._calm.copy()
            outages.run_by_default()
            for precinct, outage in outages.begun.items():
                total += self._erased(precinct, outage.start, outage.end) - self._erased(precinct, 0.0, 0.0)
            chance = share = 0.0
            for mean, variance, margin in zip(*total.tolist(), self._margins.tolist(), strict=True):
                short = (margin - 0.5 - mean) / sqrt(2 * max(variance, 1e-9))
                chance, share = max(chance, erfc(short) / 2), max(share, mean / margin)
            self._prospects[key] = chance, share
        return self._prospects[key]

    def best_hour(self, precinct: int) -> int:
        """When a lone strike there erases most. The earliest, of equals."""
        return max(range(self.game.hours), key=lambda hour: self.prospect([(precinct, hour)])[1])

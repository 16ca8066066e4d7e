"""Attackers who see part of the day's deployment, for every game with leakage."""

import numpy as np
from scipy import sparse

from vedette.arrays import Array, Bools, Floats, Ints, Observations
from vedette.games.leakage import Leakage, Spying
from vedette.games.payoffs import Payoffs
from vedette.policies.attacker import Attacker, logit
from vedette.solvers.leakage.response import OptionUtilities, Response, Rule


class Spy(Attacker):
    """Plays a response: its picks, a step each, then the option for what he saw.

    `exact` says whether the response was made from the strategy's true distribution, not a sample.
    A game whose turn is not `Spying` and one strike overrides `act`, and calls `strike`.
    """

    def __init__(self, leakage: Leakage, response: Response, exact: bool) -> None:
        self.choice = response.choice
        self.exact = response.utilities if exact and response.exhaustive else None
        # A situation is found by a sum of random 64-bit keys, one for each fact that he knows.
        self._keys = np.random.default_rng(0).integers(2**64, size=(2, len(leakage.names)), dtype=np.uint64)
        codes = []
        for look, reply in response.replies.items():
            watched, covered = self._keys[:, list(look)]
            codes.append(np.append(reply.sights @ covered, np.uint64(1)) + watched.sum())
        self._rows = np.argsort(np.concatenate(codes))
        self._codes = np.concatenate(codes)[self._rows]
        table = sparse.vstack([reply.options for reply in response.replies.values()], format="csr")
        self._options: Ints = table.indices.astype(np.int64)
        self._starts = table.indptr
        self._running = np.append(0.0, np.cumsum(table.data))
        rankings = [reply.ranking for reply in response.replies.values()]
        self._unexpected = np.cumsum([len(reply.sights) + 1 for reply in response.replies.values()]) - 1
        self._rankings = np.full((len(rankings), max(1, *map(len, rankings))), -1)
        for row, ranking in enumerate(rankings):
            self._rankings[row, : len(ranking)] = ranking

    def act(self, observation: Observations, mask: Bools, step: int) -> Ints:
        if step < len(self.choice):
            return np.full(len(mask), self.choice[step])
        return self.strike(*Spying.read(observation))

    def strike(self, watched: Bools, covered: Bools) -> Ints:
        """An option for each round, from the targets that he saw and those of them that were covered."""
        look = watched @ self._keys[0]
        code = look + covered @ self._keys[1]
        found = self._find(code)
        rows = self._rows[np.where(self._codes[found] == code, found, self._find(look + np.uint64(1)))]
        first, last = self._starts[rows], self._starts[rows + 1] - 1
        points = self._running[first] + self.rng.random(len(rows))
        cells: Ints = np.clip(self._running.searchsorted(points, "right") - 1, first, last)
        options = self._options.take(cells)
        surprised = np.flatnonzero(self._codes[found] != code)
        if len(surprised):
            ranked = self._rankings.take(self._unexpected.searchsorted(rows[surprised]), axis=0)
            # One more column stands for staying away, which is never seen covered.
            seen = np.column_stack([covered[surprised], np.zeros(len(surprised), bool)])
            open_ = (ranked >= 0) & ~np.take_along_axis(seen, ranked, axis=1)
            first_open = ranked[np.arange(len(ranked)), open_.argmax(axis=1)]
            options[surprised] = np.where(open_.any(axis=1), first_open, options[surprised])
        return options

    def _find(self, codes: Array) -> Ints:
        return np.minimum(self._codes.searchsorted(codes), len(self._codes) - 1)


def quantal_rule(rationality: float) -> Rule:
    """Quantal response to his utilities given the sight."""
    return lambda stakes: logit(stakes.masked(rationality * stakes.given(stakes.attacker)))


def suqr_rule(payoffs: Payoffs, coverage: float, reward: float, penalty: float) -> Rule:
    """Subjective utility with the coverage given the sight. Staying away, if allowed, scores 0."""
    fixed = reward * payoffs.attacker_uncovered + penalty * payoffs.attacker_covered

    def rule(stakes: OptionUtilities) -> Floats:
        assert stakes.covered is not None
        scores = np.zeros_like(stakes.attacker)
        scores[:, : len(fixed)] = fixed + coverage * stakes.given(stakes.covered)
        return logit(stakes.masked(scores))

    return rule

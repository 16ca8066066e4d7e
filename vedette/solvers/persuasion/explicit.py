"""The explicit LP of Bayesian persuasion (Xu, 2019, section 5.2.1), and the table that it yields."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from vedette.arrays import Array, Floats, Ints, Rng, draw_rows
from vedette.errors import InputError
from vedette.games.mixture import Mixture
from vedette.games.persuasion import PersuasionGame
from vedette.games.priors import States, Types
from vedette.schema import Model, Name, Probability
from vedette.solvers.highs import Program
from vedette.solvers.persuasion.scheme import Scheme, SignalUtilities, lead
from vedette.solvers.search import Search

MOST_ENTRIES = 5_000_000
"""The most states times actions squared: the size of the LP's matrix."""
_MOST_FOR_SIMPLEX = 1000


class TableScheme(Scheme):
    """`table` is the chance of recommending each action (columns) in each listed state (rows)."""

    def __init__(self, game: PersuasionGame, states: States, table: Floats) -> None:
        self.game, self.states, self.table = game, states, table
        self.stakes = SignalUtilities.of(states.payoffs, states.probabilities[:, None] * table)

    def recommend(self, states: ArrayLike, rng: Rng) -> Ints:
        """A signal for each of some states, given by index."""
        return draw_rows(self.table.take(np.asarray(states), axis=0), rng)

    def draw(self, size: int, rng: Rng) -> Array:
        states = self.states.lottery.draw(size, rng)
        return self.game.days(self.states.payoffs.take(states, axis=0), self.recommend(states, rng))

    def describe(self) -> dict[str, Any]:
        states, actions = self.states.names, self.game.actions
        rows = [
            {"state": states[at], "recommend": actions[action], "probability": float(self.table[at, action])}
            for at, action in np.argwhere(self.table).tolist()
        ]
        return {"support": rows}

    def explain(self) -> list[str]:
        lines, count = [], len(self.table)
        for at in np.argsort(-self.states.probabilities, kind="stable")[:12].tolist():
            row = self.table[at]
            advice = ", ".join(
                f"{self.game.actions[action]} {row[action]:.1%}" for action in row.nonzero()[0]
            )
            lines.append(f"in {self.states.names[at]}, recommend: {advice}")
        if count > 12:
            return [*lines, f"... and {count - 12:,} more states"]
        return lines


def explicit(game: PersuasionGame, search: Search, margin: float = 0.0) -> None:
    """With `margin`, obeying beats every other action by that much, after every signal."""
    states = listed(game)
    check_size(len(states.names), len(game.actions), "states")
    solved = best_table(game.measured(states.payoffs), states.probabilities, lead(game, margin), search)
    if solved is not None:
        search.offer(TableScheme(game, states, solved[0]))
        search.prove(game.scale.payoff(solved[1]))


def listed(game: PersuasionGame) -> States:
    """The game's states, written out if they come from types."""
    prior = game.prior
    if isinstance(prior, States):
        return prior
    if not isinstance(prior, Types):
        raise InputError("a sampling function has no list of states; use the method sampling", "method")
    if not _listable(prior):
        types, actions = len(prior.names), len(prior.actions)
        cause = f"{actions:,} actions of {types:,} types are too many states to list; use the method border"
        raise InputError(cause, "method")
    return prior.listed()


def _listable(prior: Types) -> bool:
    return bool(len(prior.names) ** len(prior.actions) * len(prior.actions) ** 2 <= MOST_ENTRIES)


def check_size(states: int, actions: int, what: str) -> None:
    if states * actions**2 > MOST_ENTRIES:
        raise InputError(
            f"{states:,} {what} and {actions:,} actions are too many for the LP: {what} times actions "
            f"squared may be at most {MOST_ENTRIES:,}"
        )


def best_table(states: Floats, chances: Floats, ahead: float, search: Search) -> tuple[Floats, float] | None:
    """The best table under which obeying is `ahead` of every other action, and its value; or None."""
    count, _, actions = states.shape
    # A state's share is near 1 / count, which would sink below HiGHS's absolute tolerances.
    sender, receiver = (states * (count * chances[:, None, None])).swapaxes(0, 1)
    program = Program(presolve="off", solver="ipm" if count * actions > _MOST_FOR_SIMPLEX else "simplex")
    table = program.add_variables(count * actions, objective=sender.ravel()).reshape(count, actions)
    starts = np.arange(0, table.size + 1, actions)
    program.add_rows([(sparse.csr_array((np.ones(table.size), table.ravel(), starts)), table)], 1, 1)
    told, other = np.nonzero(~np.eye(actions, dtype=bool))
    if actions > 1:
        gains = (receiver[:, told] - receiver[:, other] - ahead * count * chances[:, None]).T.ravel()
        rows = gains, table[:, told].T.ravel(), np.arange(0, gains.size + 1, count)
        program.add_rows([(sparse.csr_array(rows, shape=(len(told), table.size)), table)], lower=0)
    result = program.solve(search)
    if result.status != "optimal":
        return None
    found = np.where(result.values > 1e-12, result.values, 0).reshape(count, actions)
    return found / found.sum(axis=1, keepdims=True), result.objective / count


def from_days(game: PersuasionGame, days: Mixture) -> TableScheme:
    """Her frequencies in each state, under the true prior if it can be listed, or else the days' own."""
    count = len(game.actions)
    seen = days.days[:, 1:].reshape(-1, 2, count)
    sent = np.eye(count)[days.days[:, 0].astype(np.int64)] * days.probabilities[:, None]
    if isinstance(game.prior, States) or (isinstance(game.prior, Types) and _listable(game.prior)):
        states = listed(game)
    else:
        states = States(seen[:, 0], seen[:, 1], days.probabilities, actions=game.actions)
    which = np.unique(np.concatenate([seen, states.payoffs]), axis=0, return_inverse=True)[1].ravel()
    totals = np.zeros((which.max() + 1, count))
    np.add.at(totals, which[: len(seen)], sent)
    # In a state that never came up, she is taken to signal as she does overall.
    totals[~totals.any(axis=1)] = sent.sum(axis=0)
    return TableScheme(game, states, (totals / totals.sum(axis=1, keepdims=True))[which[len(seen) :]])


class TableRow(Model):
    state: Name
    recommend: Name
    probability: Probability = 1.0


def read_table(game: PersuasionGame, rows: Sequence[TableRow]) -> TableScheme:
    states = listed(game)
    table = np.zeros((len(states.names), len(game.actions)))
    for index, row in enumerate(rows):
        at = (
            states.names.find(row.state, "support", index),
            game.actions.find(row.recommend, "support", index),
        )
        table[at] += row.probability
    totals = table.sum(axis=1)
    for state in np.flatnonzero(np.abs(totals - 1) > 1e-5)[:1].tolist():
        cause = f"the probabilities for the state {states.names[state]!r} sum to {totals[state]:.8g}, not 1"
        raise InputError(cause, "support")
    return TableScheme(game, states, table / totals[:, None])

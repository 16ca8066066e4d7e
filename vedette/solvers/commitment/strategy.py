"""A leader's policy as a distribution over days: her type, her move and her signals together."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from vedette.arrays import Array, Floats, Ints, Rng
from vedette.errors import InputError, located, unknown
from vedette.games.base import Strategy
from vedette.games.checks import distribution
from vedette.games.commitment import CommitmentGame, TargetTables
from vedette.games.mixture import Mixture
from vedette.schema import Model, Name, Probability, parse

_MOST_LINES, _CHUNK = 12, 512


class Situations(NamedTuple):
    """Each way that a follower can find himself before he acts, in order of type, channel and signal."""

    follower: Ints
    channel: Ints
    signal: Ints
    chance: Floats
    """The chance of the signal on that channel."""
    utilities: Floats
    """Hers and his, for each situation and action. They are weighted by `chance`, so that they add up."""


class CommitmentStrategy(Strategy):
    game: CommitmentGame

    def __init__(self, game: CommitmentGame, support: Mixture) -> None:
        self.game, self.support = game, support
        self.shares: Floats = np.clip(support.mean(game.split(support.days)[1]), 0, 1)
        """The chance of each move, or the coverage of each target."""

    def draw(self, size: int, rng: Rng) -> Array:
        return self.support.draw(size, rng)

    @cached_property
    def situations(self) -> Situations:
        game = self.game
        leader_types, moves, signals = game.split(self.support.days)
        codes = signals + game.action_count * np.arange(game.channels)
        sent = np.flatnonzero(np.bincount(codes.ravel()))
        channel, signal = np.divmod(sent, game.action_count)
        follower, heard = np.nonzero(game.hears[:, channel])
        starts = np.searchsorted(follower, np.arange(len(game.follower_prior) + 1))
        chance, utilities = np.zeros(len(heard)), np.zeros((2, len(heard), game.action_count))
        for leader_type in np.unique(leader_types).tolist():
            moments, own = (
                np.zeros((len(sent), moves.shape[1] + 1)),
                np.flatnonzero(leader_types == leader_type),
            )
            for days in np.split(own, range(_CHUNK, len(own), _CHUNK)):
                weights = (signals[days][:, channel] == signal).T * self.support.probabilities[days]
                moments += weights @ np.column_stack([moves[days], np.ones(len(days))])
            chance += moments[heard, -1]
            for type_, rows in enumerate(map(slice, starts, starts[1:])):
                utilities[:, rows] += game.form.expected(type_ + leader_type, moments[heard[rows]])
        return Situations(follower, channel[heard], signal[heard], chance, utilities)

    def describe(self) -> dict[str, Any]:
        game, guards = self.game, isinstance(self.game.form, TargetTables)
        rows = []
        for chance, type_, move, signals in zip(
            self.support.probabilities, *game.split(self.support.days), strict=True
        ):
            row: dict[str, Any] = {"probability": float(chance)}
            if game.private == "leader":
                row["type"] = game.types[type_]
            chosen = game.form.moves.where(move)
            row |= {"cover": chosen} if guards else {"move": chosen[0]}
            if game.signaling != "none":
                sent = [game.form.actions[channel][signal] for channel, signal in enumerate(signals.tolist())]
                row |= (
                    {"signal": sent[0]} if game.private == "leader" else {"signals": game.types.label(sent)}
                )
            rows.append(row)
        return {"coverage" if guards else "moves": game.form.moves.label(self.shares), "support": rows}

    def explain(self) -> list[str]:
        game, seen = self.game, self.situations
        verb = "covered" if isinstance(game.form, TargetTables) else "played"
        order = [
            index for index in np.argsort(-self.shares, kind="stable").tolist() if self.shares[index] > 0
        ]
        lines = _capped([f"{game.form.moves[at]}: {verb} on {self.shares[at]:.1%} of days" for at in order])
        if game.signaling == "none":
            return lines
        advice = []
        for type_ in range(game.channels):
            rows = np.flatnonzero((seen.follower == type_) & (seen.channel == type_))
            rows = rows[np.argsort(-seen.chance[rows], kind="stable")]
            parts = [f"{game.form.actions[type_][seen.signal[row]]} ({seen.chance[row]:.1%})" for row in rows]
            who = "the follower" if game.private == "leader" else game.types[type_]
            advice.append(f"Recommend to {who}: {', '.join(_capped(parts))}")
        return lines + _capped(advice)


def _capped(lines: list[str]) -> list[str]:
    return lines[:_MOST_LINES] + (
        [f"... and {len(lines) - _MOST_LINES:,} more"] if len(lines) > _MOST_LINES else []
    )


class _Day(Model):
    probability: Probability
    type: Name | None = None
    move: Name | None = None
    cover: list[Name] | None = None
    signal: Name | None = None
    signals: dict[str, Name] | None = None


class _Plan(Model):
    """The first two only sum up the support."""

    moves: dict[str, Probability] | None = None
    coverage: dict[str, Probability] | None = None
    support: list[_Day]


def read(game: CommitmentGame, data: Mapping[str, Any]) -> CommitmentStrategy:
    rows = parse(_Plan, data).support
    weights = distribution([row.probability for row in rows], "support")
    days = []
    for number, row in enumerate(rows, 1):
        with located(f"support[{number}]"):
            days.append(_day(game, row))
    types = np.array(days)[:, 0]
    totals = np.bincount(types, weights, len(game.leader_prior))
    for type_ in np.flatnonzero(np.abs(totals - game.leader_prior) > 1e-5)[:1].tolist():
        cause = f"the rows of {game.types[type_]!r} add up to {totals[type_]:.6g}"
        raise InputError(f"{cause}, but its probability is {game.leader_prior[type_]:.6g}", "support")
    return CommitmentStrategy(game, Mixture(days, weights))


def _day(game: CommitmentGame, row: _Day) -> Array:
    form, leader = game.form, game.private == "leader"
    keys = ["probability", "cover" if isinstance(form, TargetTables) else "move", *["type"] * leader]
    if game.signaling != "none":
        keys.append("signal" if leader else "signals")
    for key, value in row:
        if (value is None) == (key in keys):
            cause = "is missing" if value is None else f"does not apply; a row has {', '.join(keys)}"
            raise InputError(f"the key {key!r} {cause}")
    move = np.zeros((1, len(form.moves)), bool)
    move[0, form.moves.select([row.move] if row.cover is None else row.cover)] = True
    if isinstance(form, TargetTables) and move.sum() > form.resources:
        raise InputError(f"covers {move.sum()}, but the budget is {form.resources}")
    sent = {} if row.signal is None else {0: row.signal}
    sent |= {game.types.find(name, "signals"): action for name, action in (row.signals or {}).items()}
    signals = []
    for channel in range(game.channels * (game.signaling != "none")):
        if channel not in sent:
            raise InputError(f"has no signal for {game.types[channel]!r}", "signals")
        actions = form.actions[channel]
        if sent[channel] not in actions or not form.allowed[channel, actions.find(sent[channel])]:
            raise InputError(unknown("action", sent[channel], actions.where(form.allowed[channel])))
        signals.append(actions.find(sent[channel]))
    day: Array = game.join(game.types.find(row.type, "type") if leader else 0, move, signals or 0)[0]
    return day

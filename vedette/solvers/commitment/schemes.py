"""Turning the probabilities that a program finds into days that can be drawn."""

import numpy as np
from numpy.typing import ArrayLike

from vedette.arrays import Array, Floats
from vedette.games.commitment import CommitmentGame, TargetTables
from vedette.games.mixture import Mixture
from vedette.solvers.commitment.moments import Moments
from vedette.solvers.commitment.response import best_response
from vedette.solvers.commitment.strategy import CommitmentStrategy


def stretches(marks: ArrayLike) -> tuple[Floats, Floats]:
    """The middle and the length of each stretch into which marks cut a circle of length 1."""
    edges = np.unique(np.append(np.mod(marks, 1), [0.0, 1.0]))
    lengths = np.diff(edges)
    real = lengths > 1e-11
    return (edges[:-1] + lengths / 2)[real], lengths[real]


def arcs(coverage: Floats, resources: int) -> tuple[Floats, Floats]:
    """Comb sampling: where each target's arc starts on a circle of length 1, and its length."""
    lengths = np.clip(coverage, 0, 1)
    lengths *= min(1.0, resources / (lengths.sum() or 1))
    return np.cumsum(lengths) - lengths, lengths


def moves_for(game: CommitmentGame, shares: Floats) -> tuple[Array, Floats]:
    """Moves and their probabilities, from the chance of each move or the coverage of each target."""
    if isinstance(game.form, TargetTables):
        starts, lengths = arcs(shares, game.form.resources)
        points, weights = stretches(starts + lengths)
        return (points[:, None] - starts) % 1 < lengths, weights
    used = np.flatnonzero(shares > 0)
    return used[:, None] == np.arange(len(shares)), shares[used] / shares[used].sum()


def mixed(game: CommitmentGame, parts: list[tuple[Array, Floats]]) -> CommitmentStrategy:
    """The strategy made of several batches of days, each with its probabilities."""
    days, weights = map(np.concatenate, zip(*parts, strict=True))
    return CommitmentStrategy(game, Mixture(days, weights))


def by_move(moments: Moments, moves: Array, joint: Floats) -> CommitmentStrategy:
    """From the chance of each block (rows) together with each of `moves`, for follower types.

    She draws a move, then one number that settles the signal for every type.
    """
    game, parts = moments.game, []
    running = [np.cumsum(joint[own].clip(0), axis=0) for own in moments.blocks]
    shares = np.min([sums[-1] for sums in running], axis=0)
    for move in np.flatnonzero(shares > 1e-11):
        cuts = [sums[:, move] / sums[-1, move] for sums in running]
        points, weights = stretches(np.concatenate(cuts))
        blocks = [own[np.searchsorted(cut, points)] for own, cut in zip(moments.blocks, cuts, strict=True)]
        days = game.join(0, moves[np.full(len(points), move)], moments.signals[np.transpose(blocks)])
        parts.append((days, weights * shares[move]))
    return mixed(game, parts)


def silent(game: CommitmentGame, shares: Floats) -> CommitmentStrategy:
    """A row of `shares` for each of her types. Any signals name his best reply, the same on every day."""
    parts = []
    for type_, row in enumerate(np.broadcast_to(shares, (len(game.leader_prior), len(game.form.moves)))):
        moves, weights = moves_for(game, row)
        parts.append((game.join(type_, moves, 0), weights * game.leader_prior[type_]))
    strategy = mixed(game, parts)
    if game.signaling == "none":
        return strategy
    seen = strategy.situations
    replies = best_response(strategy).actions[seen.follower == seen.channel].argmax(axis=1)
    days = game.join(*game.split(strategy.support.days)[:2], replies)
    return mixed(game, [(days, strategy.support.probabilities)])


def from_days(game: CommitmentGame, days: Mixture) -> CommitmentStrategy:
    """What she did in each of her types, weighted by their true chances. An unseen type plays uniformly."""
    types, spare = game.split(days.days)[0], uniform(game).support
    seen = np.bincount(types, days.probabilities, len(game.leader_prior))
    unseen = seen[game.split(spare.days)[0]] == 0
    weights = days.probabilities * game.leader_prior[types] / seen[types]
    return mixed(game, [(days.days, weights), (spare.days, spare.probabilities * unseen)])


def uniform(game: CommitmentGame) -> CommitmentStrategy:
    """Every move, or every target, equally often."""
    count, total = len(game.form.moves), game.form.resources if isinstance(game.form, TargetTables) else 1
    return silent(game, np.full(count, total / count))

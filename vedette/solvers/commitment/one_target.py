"""Observed attacker types that each care for one target (Xu, 2019, Proposition 8 and program C.1).

A type attacks his target or takes a safe option, such as staying away. His signal then need depend only on
whether that target is covered, and one LP over coverage is exact.
"""

import numpy as np

from vedette.arrays import Bools
from vedette.errors import InputError
from vedette.games.commitment import CommitmentGame, TargetTables
from vedette.solvers.commitment.schemes import arcs, mixed, stretches
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.search import Search


def _risky(game: CommitmentGame) -> Bools:
    """The tempting actions whose payoffs depend on what she does."""
    risky: Bools = game.tempting & (game.form.least != game.form.most).any(axis=0)
    return risky


def obstacle(game: CommitmentGame) -> str | None:
    """Why the method does not apply, if it does not."""
    if not isinstance(game.form, TargetTables) or (game.signaling, game.private) != ("observed", "follower"):
        return "one-target is for tables of targets, with attacker types that are observed"
    counts = _risky(game).sum(axis=1)
    if counts.max() > 1:
        name = game.types[int(counts.argmax())]
        return f"one-target needs each type to care for one target, but {counts.max()} tempt {name!r}"
    return None


def one_target(game: CommitmentGame, search: Search) -> None:
    if cause := obstacle(game):
        raise InputError(f"{cause}; use the default method", "method")
    form, types = game.form, np.arange(len(game.types))
    assert isinstance(form, TargetTables)
    risky = _risky(game)
    # Safe options that tempt him all pay him the same, so she picks among them.
    safe = game.tempting & ~risky
    has_choice, havens = safe.any(axis=1), np.where(safe, form.least[0], -INFINITY).argmax(axis=1)
    targets = np.where(risky.any(axis=1), risky.argmax(axis=1), havens)
    havens = np.where(has_choice, havens, targets)
    scales = np.array([game.payoff_range / np.ones(len(types)), game.follower_ranges])
    outside = form.uncovered[:, types, havens]
    if_caught, if_not = (
        (side[:, types, targets] - outside) / scales for side in (form.covered, form.uncovered)
    )

    program = Program()
    coverage = program.add_variables(len(form.moves) + 1, upper=1)
    program.add_row(coverage[:-1], upper=form.resources)
    # The chances that he is told to attack, and his target is covered or is not.
    caught = program.add_variables(len(types), objective=game.probabilities * if_caught[0])
    missed = program.add_variables(len(types), objective=game.probabilities * if_not[0])
    slack = np.where(has_choice, INFINITY, 0)
    program.add_rows([(1, caught), (-1, coverage[targets])], -slack, 0)
    program.add_rows([(1, missed), (1, coverage[targets])], 1 - slack, 1)
    gain = [(if_caught[1] * has_choice, caught), (if_not[1] * has_choice, missed)]
    program.add_rows(gain, lower=0)
    program.add_rows(
        [*gain, ((if_not[1] - if_caught[1]) * has_choice, coverage[targets])], if_not[1] * has_choice
    )
    result = program.solve(search)
    search.prove(result.objective * game.payoff_range + game.probabilities @ outside[0])

    # One point on the comb's circle settles the guards and every signal, which keeps the support small.
    starts, lengths = arcs(result.values[coverage[:-1]], form.resources)
    start, length = np.append(starts, 0)[targets], np.append(lengths, 0)[targets]
    early, late = np.minimum(result.values[caught], length), length + result.values[missed]
    points, weights = stretches(np.concatenate([starts + lengths, start + early, start + late]))
    along = (points[:, None] - start) % 1
    signals = np.where(np.where(along < length, along < early, along < late), targets, havens)
    search.offer(mixed(game, [(game.join(0, (points[:, None] - starts) % 1 < lengths, signals), weights)]))

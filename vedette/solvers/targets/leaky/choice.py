"""Which methods suit a game, and which one is the default."""

from vedette.games.targets import TargetsGame
from vedette.solvers.leakage.common import MOST_MILP_DAYS
from vedette.solvers.leakage.moments import size_of
from vedette.solvers.leakage.oracle import MOST_STATES, states
from vedette.solvers.targets import compact


def default(game: TargetsGame) -> str:
    """An exact method where it usually ends in seconds."""
    if game.leakage is None:
        return "origami" if game.deployments is None else "multiple-lps"
    count, (sights, terms) = len(game.names), size_of(game.leakage, game.resources)
    if not game.opposed:
        return (
            "milp"
            if (count <= 5 or sights * count <= 140) and count_days(game) <= MOST_MILP_DAYS
            else "max-entropy"
        )
    if game.deployments is not None:
        return "column-generation" if terms * count <= 10_000 else "max-entropy"
    leaky = len(game.leakage.watchable)
    small = compact.entries(game, game.leakage) <= 125_000 and count <= compact.MOST_TARGETS
    # Column generation slows with every target, and the compact program with every one that can leak.
    priced = terms * count <= 10_000 and count <= 40 and states(leaky, game.resources) <= MOST_STATES
    if small and (2 * leaky <= count or not priced):
        return "compact-lp"
    return "column-generation" if priced else "max-entropy"


def suited(game: TargetsGame) -> list[str]:
    """The methods that take a game of this form, if it is not too large."""
    free, leaks = game.deployments is None, game.leakage is not None
    takes = {
        "origami": free,
        "multiple-lps": True,
        "column-generation": leaks and game.opposed,
        "compact-lp": leaks and game.opposed and free,
        "milp": leaks,
        "max-entropy": True,
    }
    return [method for method, taken in takes.items() if taken]


def count_days(game: TargetsGame) -> int:
    return states(len(game.names), game.resources) if game.deployments is None else len(game.deployments)

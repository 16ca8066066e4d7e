"""Solvers for `targets`."""

from vedette.games.targets import TargetsGame
from vedette.solvers.family import Family
from vedette.solvers.targets.multiple_lps import multiple_lps
from vedette.solvers.targets.origami import origami
from vedette.solvers.targets.response import best_response
from vedette.solvers.targets.strategy import TargetsStrategy, read, uniform

FAMILY: Family[TargetsGame, TargetsStrategy] = Family(
    methods={"origami": origami, "multiple-lps": multiple_lps},
    default=lambda game: "origami" if game.deployments is None else "multiple-lps",
    value=lambda strategy: best_response(strategy)[1].defender,
    fallback=uniform,
    read=read,
    figures=lambda strategy: {"worst_ties_value": best_response(strategy, "worst")[1].defender},
    with_margin=lambda game, margin, search: multiple_lps(game, search, margin),
)

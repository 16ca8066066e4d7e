"""Solvers for `warnings`."""

from typing import Any

from vedette.games.warnings import WarningsGame
from vedette.solvers.family import Family
from vedette.solvers.visit_response import best_response
from vedette.solvers.warnings.multiple_lps import multiple_lps
from vedette.solvers.warnings.origami import origami
from vedette.solvers.warnings.signs import signs_help
from vedette.solvers.warnings.strategy import WarningsStrategy, from_days, read, uniform

__all__ = ["FAMILY", "signs_help"]


def _figures(strategy: WarningsStrategy) -> dict[str, Any]:
    helped = signs_help(strategy.game.payoffs, strategy.guards.coverage)
    return {
        "worst_ties_value": best_response(strategy, "worst").utilities.defender,
        "targets_where_signs_help": int(helped.sum()),
    }


FAMILY: Family[WarningsGame, WarningsStrategy] = Family(
    methods={"origami": origami, "multiple-lps": multiple_lps},
    default=lambda game: "origami" if game.patrols.deployments is None else "multiple-lps",
    value=lambda strategy: best_response(strategy).utilities.defender,
    fallback=uniform,
    read=read,
    from_days=from_days,
    figures=_figures,
    with_margin=lambda game, margin, search: multiple_lps(game, search, margin),
)

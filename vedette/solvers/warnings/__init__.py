"""Solvers for `warnings`."""

from typing import Any

from vedette.games.warnings import WarningsGame
from vedette.solvers.family import Family
from vedette.solvers.leakage.unaware_visits import refuse_margin, unaware
from vedette.solvers.leakage.visits import value
from vedette.solvers.search import Search
from vedette.solvers.warnings.multiple_lps import multiple_lps
from vedette.solvers.warnings.origami import origami
from vedette.solvers.warnings.signs import signs_help
from vedette.solvers.warnings.strategy import WarningsStrategy, from_days, read, uniform

__all__ = ["FAMILY", "signs_help"]


def _figures(strategy: WarningsStrategy) -> dict[str, Any]:
    helped = signs_help(strategy.game.payoffs, strategy.guards.coverage)
    return {
        "worst_ties_value": value(strategy, "worst"),
        "targets_where_signs_help": int(helped.sum()),
    }


def _with_margin(game: WarningsGame, margin: float, search: Search) -> None:
    refuse_margin(game)
    multiple_lps(game, search, margin)


FAMILY: Family[WarningsGame, WarningsStrategy] = Family(
    methods={"origami": unaware(origami), "multiple-lps": unaware(multiple_lps)},
    default=lambda game: "origami" if game.patrols.deployments is None else "multiple-lps",
    value=value,
    fallback=uniform,
    read=read,
    from_days=from_days,
    figures=_figures,
    with_margin=_with_margin,
)

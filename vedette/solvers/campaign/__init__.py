"""Solvers for `campaign`."""

from collections.abc import Mapping
from typing import Any

from vedette.games.campaign import CampaignGame
from vedette.solvers.campaign.appraisal import provable
from vedette.solvers.campaign.model import model_of
from vedette.solvers.campaign.oracles import solve_exactly, solve_to_a_gap
from vedette.solvers.campaign.simulation import CONFIDENCE
from vedette.solvers.campaign.strategy import CampaignStrategy, read, spending
from vedette.solvers.family import Family

__all__ = ["FAMILY", "CampaignStrategy"]


def _figures(strategy: CampaignStrategy) -> Mapping[str, Any]:
    return {} if strategy.threat.proven else {"confidence": CONFIDENCE}


def _suited(game: CampaignGame) -> list[str]:
    return ["double-oracle", *["exact"] * all(provable(model_of(game), role) for role in game.budgets)]


FAMILY: Family[CampaignGame, CampaignStrategy] = Family(
    methods={"double-oracle": solve_to_a_gap, "exact": solve_exactly},
    default=lambda game: "double-oracle",
    value=lambda strategy: 0 - strategy.threat.ceiling,
    fallback=lambda game: spending(game, "evenly"),
    read=read,
    figures=_figures,
    suited=_suited,
)

"""Misinformation week by week, with word of mouth and budgets to pace."""

from vedette.games.campaign.budget import Budget
from vedette.games.campaign.game import CampaignGame
from vedette.games.campaign.rules import BELIEVING, IMMUNE, OPEN, CampaignRules
from vedette.games.campaign.state import CampaignState

__all__ = ["BELIEVING", "IMMUNE", "OPEN", "Budget", "CampaignGame", "CampaignRules", "CampaignState"]

"""A campaign as a game that can be played."""

from collections.abc import Mapping

from vedette.arrays import Rng
from vedette.games.base import State
from vedette.games.campaign.rules import CampaignRules
from vedette.games.campaign.state import CampaignState


class CampaignGame(CampaignRules):
    """An attacker spreads a false story over some weeks, and the defender counters it.

    Each voter is open, believing or immune, and all start open. Each week, believers and immune voters may
    become open again. Then both sides pick channels. An open voter becomes immune if a link of hers shields
    her. Otherwise she believes if a link of his sways her, or a believing contact passes the story on. The
    defender loses the `support` of those who believe after the last week.

    Args:
        sway: The chance that each channel (rows) sways each voter (columns), dense or sparse.
        shield: The chance that it shields her.
        resources: The most channels that the defender picks in a week.
        attacks: The most that the attacker picks in a week.
        weeks: How long the campaign is.
        support: What each voter's belief costs the defender, from 0 to 1.
        recovery: The weekly chance that a believer becomes open.
        fading: The weekly chance that an immune voter becomes open.
        total_resources: The most channels that the defender picks in all weeks.
        total_attacks: The same for the attacker.
        contacts: Pairs of voters' names, a NetworkX graph over them, or a sparse matrix.
        spread: The weekly chance that a believer passes the story to each contact.
        polls: The size of a poll that both sides see after each week.
        leakage: What he sees of her channels for the week before he picks.
        lead: The defended candidate's lead in votes. Losing half as many voters overturns the result.
        channels: The channels' names.
        voters: The voters' names.
    """

    def start(self, size: int, rng: Rng) -> State:
        return CampaignState(self, size, rng)

    def figures(self, counts: Mapping[str, float]) -> dict[str, float | None]:
        """The chance comes with Wilson's 95% interval."""
        if self.lead is None:
            return {}
        count, squared = counts["campaigns"], 1.96**2
        chance = counts["overturned"] / count
        middle = (counts["overturned"] + squared / 2) / (count + squared)
        half = (squared * (count * chance * (1 - chance) + squared / 4)) ** 0.5 / (count + squared)
        ends = max(0.0, min(chance, middle - half)), min(1.0, max(chance, middle + half))
        return {"overturn_chance": chance, "overturn_chance_low": ends[0], "overturn_chance_high": ends[1]}

from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class CampaignEnv(GameEnv):
    """`vedette/Campaign-v0`: one campaign, in each week of which both sides pick some of n channels.

    Actions
        Each week has a step for each channel that the side may pick: the channel, or n to pass. Once its
        total is spent it can only pass. Where `leakage` lets the attacker choose what to watch, a step for
        each watched channel comes first in his week.
    Observations
        The side's own picks this week (n), and the share of all weeks in which it picked each channel before
        (n). Then the shares of the week's steps gone, of the weeks gone, and of its total that is left.
        With `polls` there follow the share of believers among the polled in each channel's audience (n), in
        the whole of the last poll, and in the poll before.
        With `leakage` the attacker also sees the channels that he watched this week (n), those of them that
        are defended (n), and a 1 once he has looked.
    Rewards
        After the last week, the summed `support` of those who believe, for him, and minus that for her. All
        else pays 0, since a weekly reward would show what the rules hide.
    End
        Terminated after the last week.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `history`, `render_mode`, and any key of `[game]`.
    """

    kind = "campaign"


class CampaignVectorEnv(GameVectorEnv):
    kind = "campaign"

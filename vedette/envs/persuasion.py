from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class PersuasionEnv(GameEnv):
    """`vedette/Persuasion-v0`: a sender who sees the state recommends one of n actions to a receiver.

    Actions
        Attacker (the receiver): one step, the action that he takes.
        Defender (the sender): one step, the action that she recommends.
    Observations
        Attacker: the recommendation, one-hot.
        Defender: the state, as her payoff for each action and then his, each scaled from 0 to 1.
    Rewards
        The player's payoff for the action taken.
    End
        Truncated after `rounds` rounds.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `rounds`, `history`, `observation`, `render_mode`, and any
        key of `[game]`.
    """

    kind = "persuasion"


class PersuasionVectorEnv(GameVectorEnv):
    kind = "persuasion"

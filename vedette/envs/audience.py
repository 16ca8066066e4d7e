from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class AudienceEnv(GameEnv):
    """`vedette/Audience-v0`: a sender advises n receivers, in private or in public.

    Actions
        Attacker (the audience): a step for each receiver in turn, 1 to act and 0 not to.
        Defender (the sender): a step for each receiver, 1 to tell him to act and 0 not to.
    Observations
        Attacker: which receiver decides, and what he has heard: his own advice or, in public, all.
        Defender: each receiver's gain in the day's state, whom she has told, the state, and her progress.
    Rewards
        The sender's objective, or the sum of the receivers' gains, on the round's last step.
    End
        Truncated after `rounds` rounds.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `rounds`, `history`, `observation`, `render_mode`, and any
        key of `[game]`.
    """

    kind = "audience"


class AudienceVectorEnv(GameVectorEnv):
    kind = "audience"

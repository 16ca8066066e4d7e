from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class CommitmentEnv(GameEnv):
    """`vedette/Commitment-v0`: a leader commits to a move and signals, and one player has a private type.

    Actions
        Attacker (the follower): one step, his action. If he reports his type, a step for that comes first.
        Defender (the leader): one step for her move, or one for each guard. Then one for each signal.
    Observations
        Attacker: his type, his report and his signal, each one-hot, once he has them.
        Defender: her type, her move so far, and the step.
    Rewards
        The player's payoff, on the round's last step.
    End
        Truncated after `rounds` rounds.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `rounds`, `history`, `observation`, `render_mode`, and any
        key of `[game]`.
    """

    kind = "commitment"


class CommitmentVectorEnv(GameVectorEnv):
    kind = "commitment"

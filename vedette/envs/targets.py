from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class TargetsEnv(GameEnv):
    """`vedette/Targets-v0`: guards cover some of n targets, and the attacker strikes one.

    Actions
        Attacker: one step, the target; n stays away, if the game allows it. If `leakage` lets him choose
        where to look, a step for each target to watch comes first.
        Defender: a step for each guard, its target or n to pass; or one step, a listed deployment.
    Observations
        Attacker: a constant 1. With `leakage`, the targets watched (n), those seen covered (n), and a 1 when
        it is time to strike; until then, only his picks so far.
        Defender: the targets covered so far, and the share of guards placed.
    Rewards
        The player's payoff, on the round's last step.
    End
        Truncated after `rounds` rounds.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `rounds`, `history`, `observation`, `render_mode`, and any
        key of `[game]`.
    """

    kind = "targets"


class TargetsVectorEnv(GameVectorEnv):
    kind = "targets"

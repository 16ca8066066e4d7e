from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class WarningsEnv(GameEnv):
    """`vedette/Warnings-v0`: guards cover some of n targets, and any target may show a warning sign.

    Actions
        Attacker: first the target to visit; then n to attack, or n + 1 to leave. If `leakage` lets him
        choose what to watch, he first spends a step on each such target.
        Defender: a step for each guard, its target or n to pass (or one step, a listed deployment);
        then a step for each target in turn, 1 to show a sign there and 0 not to.
    Observations
        Attacker: zeros, then his target and his sight (no sign, sign), both one-hot. With `leakage`, his
        target (n), the targets watched (n), those seen guarded (n), his sight, and a 1 after the leak.
        Defender: her guards and her signs so far, the target whose sign is next (one-hot), and the
        share of steps gone.
    Rewards
        The player's payoff, on the round's last step.
    End
        Truncated after `rounds` rounds.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `rounds`, `history`, `observation`, `render_mode`, and any
        key of `[game]`.
    """

    kind = "warnings"


class WarningsVectorEnv(GameVectorEnv):
    kind = "warnings"

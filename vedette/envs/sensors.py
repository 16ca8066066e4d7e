from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class SensorsEnv(GameEnv):
    """`vedette/Sensors-v0`: patrollers and signaling sensors watch n targets.

    Actions
        Attacker: first the target to visit; then n to attack or, under a sensor, n + 1 to flee.
        Defender: a step for each patroller, then for each sensor. Action i places it on target i,
        n + i places a sensor that will show an alert, and 2n passes.
    Observations
        Attacker: zeros, then his target and his sight (no sensor, quiet, alert), both one-hot.
        Defender: her patrollers, quiet sensors and alerts so far, whether a sensor is next, and the
        share of steps gone.
    Rewards
        The player's payoff, on the round's last step.
    End
        Truncated after `rounds` rounds.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `rounds`, `history`, `observation`, `render_mode`, and any
        key of `[game]`.
    """

    kind = "sensors"


class SensorsVectorEnv(GameVectorEnv):
    kind = "sensors"

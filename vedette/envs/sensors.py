from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class SensorsEnv(GameEnv):
    """`vedette/Sensors-v0`: patrollers and signaling sensors watch n targets.

    Actions
        Attacker: first the target to visit; then n to attack or, if he perceives a sensor and `may_flee`,
        n + 1 to flee. If `leakage` lets him choose what to watch, he first spends a step on each such target.
        Defender: a step for each patroller, then for each sensor. Action i places it on target i, and
        n + i places a sensor that will show an alert. With `unprompted_alerts`, 2n + i and 3n + i do the same
        with a sensor that alerts after a miss. The last action, 2n or 4n, passes. With `signaling`, a step
        for each of the `cameras` follows, in which the same actions give a camera its orders. A camera that
        gets none stays quiet.
    Observations
        Attacker: zeros, then his target and his sight (no sensor, quiet, alert), both one-hot. With
        `leakage`, his target (n), the targets watched (n), those seen with a patroller (n), those seen with
        a sensor (n), his sight, and a 1 after the leak.
        Defender: her patrollers, quiet sensors and alerts so far (and with `unprompted_alerts`, the other two
        orders), whether a sensor is next, and the share of steps gone.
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

from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class FlightsEnv(GameEnv):
    """`vedette/Flights-v0`: marshals fly round trips over n flights, and the attacker strikes one.

    Actions
        Attacker: a step for each flight that he picks to watch (n + 1 + j is `game.watchable[j]`), then a
        flight that leaves after all that he watched.
        Defender: two steps for each marshal, a flight out and a flight back; n leaves him at home.
    Observations
        Attacker: the flights that he watches, those of them that carried a marshal, his step (one-hot),
        and a 0. Defender: the flights taken, the flight just taken out (one-hot), whether a flight back
        is next, and the share of steps gone.
    Rewards
        The player's payoff, on the round's last step.
    End
        Truncated after `rounds` rounds.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `rounds`, `history`, `observation`, `render_mode`, and any
        key of `[game]`.
    """

    kind = "flights"


class FlightsVectorEnv(GameVectorEnv):
    kind = "flights"

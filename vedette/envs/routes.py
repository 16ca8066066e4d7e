from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class RoutesEnv(GameEnv):
    """`vedette/Routes-v0`: teams walk over n cells, while a poacher watches and then strikes.

    Actions
        Attacker: a step for each target that he picks to watch (n + 1 + j is `game.watchable[j]`), then
        one for each step of the day: a cell to strike now, or n to wait. He strikes once, after watching.
        Defender: at each step of the day, a cell for each team in turn. On a slow edge, only its far
        end is legal. With cover by the day, the attacker has one step in which to strike.
    Observations
        Attacker: the targets that he watches, those that he has seen covered at earlier steps, his step
        (one-hot), and whether he has struck. Defender: the moving team's cell, the cells of the teams that
        have moved, those of the teams yet to move, the step (one-hot), and the share that have moved.
        With several posts, slow edges or cover by the day, the cells covered so far come before the step.
    Rewards
        The player's payoff, on the round's last step.
    End
        Truncated after `rounds` rounds.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `rounds`, `history`, `observation`, `render_mode`, and any
        key of `[game]`.
    """

    kind = "routes"


class RoutesVectorEnv(GameVectorEnv):
    kind = "routes"

from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class MisinformationEnv(GameEnv):
    """`vedette/Misinformation-v0`: each side picks some of n channels, and each voter's fate is drawn.

    Actions
        Attacker: a step for each attack, its channel or n to pass; then a step for each flip, n + 1 plus
        the voter's index, or n to pass. Where `leakage` lets him choose what to watch, a step for each
        watched channel comes first.
        Defender: a step for each resource, its channel or n to pass.
    Observations
        The actions taken so far this round, with the share of steps gone in place n. The attacker also
        sees which profile holds, under the `asymmetric` model, and then who has switched, with `carry_over`.
        With `leakage` there follow the channels that he watched (n), those of them that are defended (n), and
        a 1 once he has looked.
    Rewards
        The number of voters who switch, for him, and minus that for her, on the round's last step. With
        `carry_over`, preferences are drawn once an episode, and a voter who has switched stays switched.
    End
        Truncated after `rounds` rounds.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `rounds`, `history`, `observation`, `render_mode`, and any
        key of `[game]`.
    """

    kind = "misinformation"


class MisinformationVectorEnv(GameVectorEnv):
    kind = "misinformation"

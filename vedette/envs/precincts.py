from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


class PrecinctsEnv(GameEnv):
    """`vedette/Precincts-v0`: guards protect some of n precincts, and the attacker deletes some.

    Actions
        A step for each guard or attack: its precinct, or n to pass. Where leakage lets the attacker choose
        what to watch, he first takes a step for each precinct that he watches.
    Observations
        The precincts picked so far, and the share of the picks that are gone. The attacker also sees the
        outcome, one-hot, if there are several; and with leakage, the precincts that he watched, those of
        them that are guarded, and a 1 once his watching is over.
    Rewards
        On the round's last step, 1 to the attacker and -1 to the defender if the result is overturned.
    End
        Truncated after `rounds` rounds.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `rounds`, `history`, `observation`, `render_mode`, and any
        key of `[game]`.
    """

    kind = "precincts"


class PrecinctsVectorEnv(GameVectorEnv):
    kind = "precincts"

from typing import Any

from vedette.envs.quick_chase import QuickChase
from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv
from vedette.policies.rollout import Rollout
from vedette.policies.seat import PLAIN, Observed


class PursuitEnv(GameEnv):
    """`vedette/Pursuit-v0`: one chase on a road network of n nodes.

    Actions
        Moves are relative: 0 stays, and k takes the k-th road from the mover's node, as `game.moves` lists.
        Attacker (the intruder): one for each step of the chase.
        Defender: one for each pursuer in turn. After the last, everyone moves at once.
    Observations
        Attacker: his node, one-hot, and the share of the steps gone.
        Defender: three rows of n: this pursuer, the others, and where he was last seen. A pursuer who has had
        her order is shown where she is going. Then this pursuer's number, the age of the sighting and the
        steps gone, as shares.
    Rewards
        An escape pays him the exit's worth, and costs her as much. All else pays 0.
    End
        Terminated at a capture, at an escape, or after the last step.
    Arguments
        `scenario`, `defender`, `attacker`, `role`, `history`, `observation`, `render_mode`, and any key of
        `[game]`.
    """

    kind = "pursuit"

    def _take(self, rollout: Rollout) -> None:
        super()._take(rollout)
        plain = self._setup.view is PLAIN and self.render_mode is None and not self._setup.redraws
        self._quick = QuickChase.of(rollout) if plain else None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observed, dict[str, Any]]:
        """A seeded chase is played by the rollout, just as in a batch. Those after it take the quick way."""
        if self._quick is None or seed is not None:
            self._shortcut = None
            if self._quick is not None:
                self._quick.forget()
            return super().reset(seed=seed, options=options)
        self._shortcut = self._quick
        observation, self._mask = self._quick.reset(self.np_random)
        return observation, {"action_mask": self._mask.copy()}


class PursuitVectorEnv(GameVectorEnv):
    kind = "pursuit"

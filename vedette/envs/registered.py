"""The environments of kinds that were registered with no class of their own, such as `GatesEnv`."""

from functools import cache

from vedette import kinds
from vedette.envs.single import GameEnv
from vedette.envs.vector import GameVectorEnv


@cache
def __getattr__(name: str) -> type:
    for kind in kinds.every().values():
        for ending, base in (("Env", GameEnv), ("VectorEnv", GameVectorEnv)):
            if name == f"{kind.env}{ending}":
                about = {
                    "__module__": __name__,
                    "__doc__": kind.part("game").__doc__ if kind.game else kind.summary,
                }
                return type(name, (base,), {"kind": kind.name, **about})
    raise AttributeError(f"no registered kind has an environment {name!r}")

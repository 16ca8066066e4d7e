"""Solvers for `commitment`."""

from vedette.games.commitment import CommitmentGame, TargetTables
from vedette.solvers.commitment.columns import columns
from vedette.solvers.commitment.dobss import dobss
from vedette.solvers.commitment.lp import lp
from vedette.solvers.commitment.multiple_lps import multiple_lps
from vedette.solvers.commitment.one_target import obstacle, one_target
from vedette.solvers.commitment.response import value
from vedette.solvers.commitment.schemes import from_days, uniform
from vedette.solvers.commitment.strategy import CommitmentStrategy, read
from vedette.solvers.family import Family


def _default(game: CommitmentGame) -> str:
    if game.signaling == "none":
        return "dobss" if game.private == "follower" else "multiple-lps"
    if game.private == "leader" or not isinstance(game.form, TargetTables):
        return "lp"
    return "columns" if obstacle(game) else "one-target"


FAMILY: Family[CommitmentGame, CommitmentStrategy] = Family(
    methods={
        "dobss": dobss,
        "multiple-lps": multiple_lps,
        "lp": lp,
        "one-target": one_target,
        "columns": columns,
    },
    default=_default,
    value=value,
    fallback=uniform,
    read=read,
    from_days=from_days,
    figures=lambda strategy: {"worst_ties_value": value(strategy, "worst")},
)

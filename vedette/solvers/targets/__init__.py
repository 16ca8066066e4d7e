"""Solvers for `targets`."""

from vedette.errors import InputError
from vedette.games.targets import TargetsGame
from vedette.solvers.family import Family
from vedette.solvers.search import Search
from vedette.solvers.targets import leaky, multiple_lps, origami
from vedette.solvers.targets.response import figures, value
from vedette.solvers.targets.strategy import TargetsStrategy, read, resample, uniform


def _with_margin(game: TargetsGame, margin: float, search: Search) -> None:
    if game.leakage is not None:
        raise InputError("a game with leakage takes no margin", "margin")
    multiple_lps.multiple_lps(game, search, margin)


FAMILY: Family[TargetsGame, TargetsStrategy] = Family(
    methods={
        "origami": leaky.unaware(origami.origami),
        "multiple-lps": leaky.unaware(multiple_lps.multiple_lps),
        "column-generation": leaky.column_generation,
        "compact-lp": leaky.compact_lp,
        "milp": leaky.milp,
        "max-entropy": leaky.by_max_entropy,
    },
    default=leaky.default,
    value=value,
    fallback=uniform,
    read=read,
    figures=figures,
    with_margin=_with_margin,
    resample=resample,
    from_days=TargetsStrategy,
    suited=leaky.suited,
)

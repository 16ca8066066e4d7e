"""Solvers for `targets`."""

from vedette.errors import InputError
from vedette.games.targets import TargetsGame
from vedette.solvers.against.family import with_against
from vedette.solvers.family import Family
from vedette.solvers.search import Search
from vedette.solvers.targets import against, multiple_lps, origami
from vedette.solvers.targets.leaky.choice import default, suited
from vedette.solvers.targets.leaky.column_generation import column_generation
from vedette.solvers.targets.leaky.compact_lp import compact_lp
from vedette.solvers.targets.leaky.max_entropy import by_max_entropy
from vedette.solvers.targets.leaky.milp import milp
from vedette.solvers.targets.leaky.unaware import unaware
from vedette.solvers.targets.response import figures, value
from vedette.solvers.targets.strategy import TargetsStrategy, read, resample, uniform


def _with_margin(game: TargetsGame, margin: float, search: Search) -> None:
    if game.leakage is not None:
        raise InputError("a game with leakage takes no margin", "margin")
    multiple_lps.multiple_lps(game, search, margin)


_RATIONAL: Family[TargetsGame, TargetsStrategy] = Family(
    methods={
        "origami": unaware(origami.origami),
        "multiple-lps": unaware(multiple_lps.multiple_lps),
        "column-generation": column_generation,
        "compact-lp": compact_lp,
        "milp": milp,
        "max-entropy": by_max_entropy,
    },
    default=default,
    value=value,
    fallback=uniform,
    read=read,
    figures=figures,
    with_margin=_with_margin,
    resample=resample,
    from_days=TargetsStrategy,
    suited=suited,
)
FAMILY: Family[TargetsGame, TargetsStrategy] = with_against(
    _RATIONAL, against.level_search, against.value, against.keep_floor
)

"""Solvers for `misinformation`."""

from vedette.games.misinformation import MisinformationGame
from vedette.solvers.family import Family
from vedette.solvers.misinformation.disjoint import disjoint_lp, unsuited
from vedette.solvers.misinformation.ftpl import ftpl
from vedette.solvers.misinformation.gradient import enlarged_budget, exponentiated_gradient, online_gradient
from vedette.solvers.misinformation.oracles import until_close, until_exact
from vedette.solvers.misinformation.strategy import MisinformationStrategy, guarantee, most_valuable, read
from vedette.solvers.misinformation.unaware import unaware

FAMILY: Family[MisinformationGame, MisinformationStrategy] = Family(
    methods={
        "double-oracle": unaware(until_close),
        "exact": unaware(until_exact),
        "disjoint-lp": unaware(disjoint_lp),
        "ftpl": unaware(ftpl),
        "online-gradient": unaware(online_gradient),
        "exponentiated-gradient": unaware(exponentiated_gradient),
        "enlarged-budget": unaware(enlarged_budget),
    },
    default=lambda game: "double-oracle" if unsuited(game) else "disjoint-lp",
    value=guarantee,
    fallback=most_valuable,
    read=read,
    from_days=MisinformationStrategy,
    figures=lambda strategy: {"found_reply_value": 0 - strategy.faced.switched},
)

"""Solvers for `misinformation`."""

from vedette.games.misinformation import MisinformationGame
from vedette.solvers.family import Family
from vedette.solvers.misinformation.disjoint import disjoint_lp, unsuited
from vedette.solvers.misinformation.ftpl import ftpl
from vedette.solvers.misinformation.gradient import enlarged_budget, exponentiated_gradient, online_gradient
from vedette.solvers.misinformation.oracles import until_close, until_exact
from vedette.solvers.misinformation.strategy import MisinformationStrategy, most_valuable, read

FAMILY: Family[MisinformationGame, MisinformationStrategy] = Family(
    methods={
        "double-oracle": until_close,
        "exact": until_exact,
        "disjoint-lp": disjoint_lp,
        "ftpl": ftpl,
        "online-gradient": online_gradient,
        "exponentiated-gradient": exponentiated_gradient,
        "enlarged-budget": enlarged_budget,
    },
    default=lambda game: "double-oracle" if unsuited(game) else "disjoint-lp",
    value=lambda strategy: -strategy.reply.ceiling,
    fallback=most_valuable,
    read=read,
    from_days=MisinformationStrategy,
    figures=lambda strategy: {"found_reply_value": 0 - strategy.reply.switched},
)

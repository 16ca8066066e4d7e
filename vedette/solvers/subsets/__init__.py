"""Samplers that turn coverage into sets of at most `resources` targets, by their names in scenarios."""

from collections.abc import Callable

from vedette.arrays import Floats
from vedette.solvers.subsets.card import Card
from vedette.solvers.subsets.comb import Comb, ShuffledComb
from vedette.solvers.subsets.independent import Independent, ScaledIndependent
from vedette.solvers.subsets.max_entropy import MaxEntropy
from vedette.solvers.subsets.sampler import Sampler, Support

__all__ = ["SAMPLERS", "Comb", "MaxEntropy", "Sampler", "Support"]

SAMPLERS: dict[str, Callable[[Floats, int], Sampler]] = {
    **{
        sampler.name: sampler
        for sampler in (Comb, ShuffledComb, Independent, ScaledIndependent, Card, MaxEntropy)
    },
    "support": lambda coverage, resources: Support(Comb(coverage, resources).listed()),
}

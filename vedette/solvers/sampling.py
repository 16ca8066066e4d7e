"""What every sampler says of itself: how unpredictable it is, and how well it keeps the coverage."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from vedette.arrays import Bools, Floats, Rng
from vedette.games.mixture import Mixture
from vedette.solvers.leakage.joint import fitting_sample


class SamplerReport(NamedTuple):
    name: str
    entropy: float
    """Of the set covered on a day, in nats."""
    coverage_error: float
    """The largest gap between a target's coverage and what was asked for."""
    estimated: tuple[str, ...] = ()
    """The figures that come from a sample. Such an entropy errs low, and such an error high."""
    over_budget: int = 0
    """How many guards a day needs beyond the game's, for a sampler that overspends on purpose."""

    def describe(self) -> dict[str, Any]:
        described = {**self._asdict(), "estimated": list(self.estimated)}
        return {key: value for key, value in described.items() if key != "over_budget" or value}

    def explain(self) -> str:
        at_least, about = (
            word * (key in self.estimated)
            for key, word in (("entropy", "at least about "), ("coverage_error", "at most about "))
        )
        return (
            f"Drawn by {self.name}: entropy {at_least}{self.entropy:.4g} nats, "
            f"coverage error {about}{self.coverage_error:.2g}"
        ) + (f"; it exceeds the budget by {self.over_budget:,}" if self.over_budget > 0 else "")


def entropy_of(probabilities: Floats) -> float:
    positive = probabilities[probabilities > 0]
    return max(0.0, float(-positive @ np.log(positive)))


def sampler_report(
    name: str,
    wanted: Floats,
    draw: Callable[[int, Rng], Bools],
    coverage: Floats | None = None,
    entropy: float | None = None,
    effort: int = 1,
) -> SamplerReport:
    """Give `coverage` and `entropy` where they have a closed form. `draw` serves to estimate the rest."""
    estimated = (("entropy",) if entropy is None else ()) + (("coverage_error",) if coverage is None else ())
    if coverage is None or entropy is None:
        days = fitting_sample(draw, len(wanted), effort)
        coverage = days.mean(axis=0) if coverage is None else coverage
        entropy = entropy_of(Mixture(np.packbits(days, axis=1)).probabilities) if entropy is None else entropy
    return SamplerReport(name, entropy, float(np.abs(coverage - wanted).max()), estimated)

"""Train one poacher on random parks, then compare him with a simple rule on parks that he has never seen.

All the parks are made up. This is a short run, and the benchmarks call `main` for a longer one.
"""

from functools import partial

import numpy as np
from scipy.stats import ttest_1samp

import vedette


def random_park(days, rng):
    """The built-in park's rangers and frictions, on a grid of another size with other animals and posts."""
    width, height = rng.integers(4, 8, 2).tolist()
    names = [f"cell {number}" for number in range(width * height)]
    losses = np.clip(rng.lognormal(1, 0.7, len(names)).round(), 1, 10).tolist()
    changes = {
        "game.edges": {"generate": "grid", "width": width},
        "game.targets": [[name, 2, -loss, -3, loss / 2] for name, loss in zip(names, losses, strict=True)],
        "game.posts": rng.choice(names, 2, replace=False).tolist(),
        "game.season_days": days,
    }
    return vedette.load("park").variant(changes)


def main(seed=0, steps=5_000, parks=2, days=10):
    poacher = vedette.train(partial(random_park, days), "cma", seed=seed, steps=steps, jobs=2)
    unseen = np.random.default_rng([seed, 1])
    leads = [vedette.score(random_park(days, unseen), poacher.path)["above_rule"] for _ in range(parks)]
    low, high = ttest_1samp(leads, 0).confidence_interval()
    print(f"He beats the rule on {sum(lead > 0 for lead in leads)} of {parks} unseen parks,", end=" ")
    print(f"by {np.mean(leads):.1f} a season on average (95% interval: {low:.1f} to {high:.1f}).")
    return leads


if __name__ == "__main__":
    main()

"""Playing one attacker against one strategy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from vedette.arrays import Floats, Ints
from vedette.evaluation.intervals import interval
from vedette.games.base import Strategy
from vedette.policies.policy import Policy
from vedette.policies.reacting import as_defender
from vedette.policies.rollout import Rollout

EPISODE_ROUNDS = 500
LEAST_EPISODES = 30
_BATCH = 512


@dataclass(frozen=True)
class Episodes:
    """What independent episodes came to."""

    lengths: Ints
    """The rounds in each episode."""
    defender: Floats
    """Her total in each episode."""
    attacker: Floats
    curve: Floats
    """His mean payoff in each round of an episode: a learner's learning curve."""
    extras: Mapping[str, float | None] = field(default_factory=dict)
    """What else a kind of game counts."""


def split(rounds: int, episodes: int | None = None) -> Ints:
    """The lengths of episodes that add up to `rounds`, the longer ones first."""
    count = min(rounds, episodes or max(LEAST_EPISODES, rounds // EPISODE_ROUNDS))
    return rounds // count + (np.arange(count) < rounds % count)


def play(strategy: Strategy, attacker: Policy, lengths: Ints, seed: np.random.SeedSequence) -> Episodes:
    """Play independent episodes of so many rounds each. The agents forget everything between episodes.

    Where a state ends before an episode has had its rounds, as a chase or a season does, another follows. The
    same seed gives the same chance and the same attacker's draws, whatever the strategy.
    """
    game, (defender, advice) = strategy.game, as_defender(strategy)
    rollout = Rollout(game, {"defender": defender, "attacker": attacker}, advice=advice)
    totals, curve = np.zeros((2, len(lengths))), np.zeros(lengths.max())
    counts: dict[str, float] = {}
    rates = []
    seeds, width = np.random.default_rng(seed), _BATCH if game.batched else 1
    for first in range(0, len(lengths), width):
        batch, (hers, his) = lengths[first : first + width], totals[:, first : first + width]
        chance, stream = (np.random.default_rng(seeds.integers(2**63)) for _ in range(2))
        rollout.reset(len(batch), chance, {"attacker": stream})
        done, longest = 0, int(batch.max())
        own: dict[str, float] = {}
        while done < longest:
            rollout.begin(longest - done)
            for step in rollout.steps():
                counted = min(done, longest - 1) < batch
                for key, rewards in step.rewards.items():
                    if key == "defender":
                        hers += rewards * counted
                    else:
                        his += rewards * counted
                        curve[done] += (rewards * counted).sum()
                        done += key in step.closed
            done += not game.has_rounds
            for key, count in rollout.state.counts().items():
                counts[key] = counts.get(key, 0) + count
                own[key] = own.get(key, 0) + count
        rates.append(game.rates(own))
    curve /= np.cumsum(np.bincount(lengths)[:0:-1])[::-1]
    extras = {**game.figures(counts), **_with_intervals(rates), **attacker.extra_figures}
    return Episodes(lengths, totals[0], totals[1], curve, extras)


def _with_intervals(episodes: Sequence[Mapping[str, tuple[float, float, float]]]) -> dict[str, float | None]:
    """Each of `Game.rates` over all episodes, and the ends of its 95% interval."""
    columns: dict[str, float | None] = {}
    for name, (_, _, period) in episodes[0].items():
        events, times, _ = np.array([episode[name] for episode in episodes]).T
        rate = float(events.sum() / times.sum())
        columns |= {name: period * rate, f"{name}_low": None, f"{name}_high": None}
        if len(episodes) > 1:
            # The extent allows for events that are too rare to have been seen.
            _, low, high = interval(events, times, (rate, rate + 1))
            columns |= {f"{name}_low": period * max(0.0, low), f"{name}_high": period * high}
    return columns

"""Seeded small games of every kind, whose payoffs can be shifted, stretched, or given a ruinous action."""

from dataclasses import dataclass, replace

import numpy as np

from tests.support.pursuit import random_chase
from vedette.games.audience import AudienceGame
from vedette.games.campaign import CampaignGame
from vedette.games.commitment import CommitmentGame, Matrices, TargetTables
from vedette.games.design import DesignGame
from vedette.games.flights import FlightsGame
from vedette.games.misinformation import MisinformationGame
from vedette.games.objectives import ByCount
from vedette.games.park import ParkGame
from vedette.games.payoffs import Payoffs
from vedette.games.persuasion import PersuasionGame
from vedette.games.polling import PollingGame
from vedette.games.precincts import PrecinctsGame
from vedette.games.priors import States, Types
from vedette.games.pursuit import PursuitGame
from vedette.games.routes import RoutesGame
from vedette.games.sensors import SensorsGame
from vedette.games.targets import TargetsGame
from vedette.games.timetable import Timetable
from vedette.games.warnings import WarningsGame

HUGE = 1e9


@dataclass(frozen=True)
class Change:
    defender: float = 0.0
    """Added to each of her payoffs."""
    attacker: float = 0.0
    ruin: float | None = None
    """If set, one more action costs him `HUGE`, and pays her this."""
    spikes: int = 0
    """So many payoffs are made enormous, which does change the answer."""


def spiked(values, rng, change):
    values = np.array(values, float)
    values.flat[rng.integers(values.size, size=change.spikes)] *= HUGE
    return values


def table(seed, change, count=4, zero_sum=False, shift_attacker=True):
    rng = np.random.default_rng([seed, 1])
    sizes = spiked(rng.integers(0, 10, (2 if zero_sum else 4, count)), rng, change)
    hers = sizes[:2] * [[1], [-1]]
    his = -hers if zero_sum else sizes[2:] * [[-1], [1]]
    if change.ruin is not None:
        ruinous = np.array([[-HUGE - 5], [-HUGE]])
        hers = np.hstack([hers, -ruinous if zero_sum else [[change.ruin], [change.ruin - 3]]])
        his = np.hstack([his, ruinous])
    return Payoffs(*(hers + change.defender), *(his + change.attacker * shift_attacker))


def targets(seed, change):
    return TargetsGame(table(seed, change, zero_sum=seed % 3 == 0), 1 + seed % 2)


def abstaining(seed, change):
    return TargetsGame(table(seed, change, zero_sum=seed % 3 == 0), 1 + seed % 2, attacker_may_abstain=True)


def leaking(seed, change, zero_sum=True):
    leak = {"model": "watched", "targets": ["t0"]}
    return TargetsGame(table(seed, change, 3, zero_sum), 1 + seed % 2, leakage=leak)


def warnings(seed, change):
    return WarningsGame(table(seed, change, zero_sum=seed % 3 == 0), 1 + seed % 2)


def sensors(seed, change):
    """He is sure of 1 at the first target. Otherwise she could offer him the ruinous one as a refuge."""
    payoffs = table(seed, replace(change, defender=0, attacker=0), zero_sum=seed % 3 == 0)
    hers, his = np.array(payoffs.columns()[:2]), np.array(payoffs.columns()[2:])
    his[:, 0] = 1, 1 + his[1, 0]
    hers[:, 0] = -his[:, 0] if seed % 3 == 0 else hers[:, 0]
    hers, his = hers + change.defender, his + change.attacker
    return SensorsGame(Payoffs(*hers, *his), [(0, 1), (1, 2), (2, 3)], 1, seed % 2)


def routes(seed, change):
    """The ruinous cell is an island, so that it opens no new way."""
    payoffs = table(seed, change, 3, zero_sum=seed % 3 == 0)
    return RoutesGame(payoffs, [(0, 1), (1, 2)], 1, 2)


def flights(seed, change):
    payoffs = table(seed, change, zero_sum=seed % 3 == 0)
    if change.ruin is not None:
        payoffs = payoffs.take(np.array([0, 1, 2, 3, 4, 4]), list("abcdef"))
    count = len(payoffs)
    out, back = ["HUB", "HUB", "A", "A", "HUB", "B"], ["A", "A", "HUB", "HUB", "B", "HUB"]
    times = np.array([400, 500, 600, 700, 400, 600])[:count]
    return FlightsGame(
        payoffs, Timetable(out[:count], back[:count], times, times + 60), 1, ["HUB"], [30, 200]
    )


def park(seed, change):
    return ParkGame(routes(seed, change))


def design(seed, change):
    """His payoffs have fixed signs, so his constant is left out."""
    payoffs = table(seed, Change(change.defender, spikes=change.spikes), 3)
    columns = np.array(payoffs.columns())
    columns[2:, 0] = 0, 20
    if change.ruin is not None:
        hers = change.defender + np.array([-100, -HUGE])
        columns = np.column_stack([columns, [*hers, -HUGE, 0]])
    norm = ["l1", "linf", "l0"][seed % 3]
    return DesignGame(Payoffs(*columns), 1, norm, 1)


def _signaling(seed):
    return [("none", "follower"), ("observed", "follower"), ("reported", "follower"), ("none", "leader"),
            ("observed", "leader")][seed % 5]  # fmt: skip


def commitment(seed, change):
    rng = np.random.default_rng([seed, 2])
    hers, his = spiked(rng.integers(-5, 6, (2, 2, 3, 3)), rng, change)
    if change.ruin is not None:
        hers = np.concatenate([hers, np.full((2, 3, 1), change.ruin)], axis=2)
        his = np.concatenate([his, np.full((2, 3, 1), -HUGE)], axis=2)
        # She has a ruinous move too, which he cannot tell from her first.
        hers = np.concatenate([hers, hers[:, :1] - HUGE], axis=1)
        his = np.concatenate([his, his[:, :1]], axis=1)
    return CommitmentGame(
        Matrices(hers + change.defender, his + change.attacker), [0.25, 0.75], *_signaling(seed)
    )


def commitment_tables(seed, change):
    tables = [table(2 * seed + number, change, 3) for number in range(2)]
    return CommitmentGame(TargetTables(tables, 1), [0.25, 0.75], *_signaling(seed))


def persuasion(seed, change):
    rng = np.random.default_rng([seed, 3])
    hers, his = spiked(rng.integers(-5, 6, (2, 3, 3)), rng, change)
    if change.ruin is not None:
        hers, his = np.column_stack([hers, [change.ruin] * 3]), np.column_stack([his, [-HUGE] * 3])
    return PersuasionGame(States(hers + change.defender, his + change.attacker, [0.2, 0.3, 0.5]))


def persuasion_types(seed, change):
    rng = np.random.default_rng([seed, 4])
    hers, his = spiked(rng.integers(-5, 6, (2, 3)), rng, change)
    return PersuasionGame(Types(2, hers + change.defender, his + change.attacker, [0.2, 0.3, 0.5]))


def audience(seed, change):
    """Not acting pays a receiver 0, so his constant is left out. An extra receiver never acts."""
    rng = np.random.default_rng([seed, 5])
    gains, values = spiked(rng.integers(-5, 4, (3, 3)), rng, change), np.cumsum(rng.integers(0, 4, 4))
    if change.ruin is not None:
        gains, values = np.column_stack([gains, [-HUGE, -1, -2]]), np.append(values, values[-1] + 1)
    channel = ["private", "public"][seed % 2]
    return AudienceGame(gains, ByCount(values + change.defender), [0.2, 0.3, 0.5], channel=channel)


def precincts(seed, change):
    """Its constants are votes that every candidate gets, and a factor on all votes."""
    rng = np.random.default_rng([seed, 6])
    votes = rng.integers(0, 4, (4, 2 + seed % 2))
    votes[0, 0] += 1 + max(0, votes.sum(axis=0).max() - votes[:, 0].sum())
    votes = votes * (48_000_000 if change.attacker or change.spikes else 1) + int(abs(change.defender)) // 10
    if change.spikes:
        votes += rng.integers(0, 2, votes.shape)
    if change.ruin is not None:
        votes = np.vstack([votes, np.full(votes.shape[1], int(HUGE))])
    return PrecinctsGame(votes, 1, 1 + seed % 3 // 2)


def polling(seed, change):
    """Each ballot is a voter, so the constant votes and the factor on all votes are kept small."""
    votes = precincts(seed, Change()).votes[0]
    votes = votes * (1000 if change.attacker or change.spikes else 1) + 10_000 * bool(change.defender)
    if change.ruin is not None:
        votes = np.vstack([votes, np.full(votes.shape[1], 1_000_000)])
    return PollingGame(PrecinctsGame(votes, 1, 1 + seed % 3 // 2), {"repair_minutes": 60}, crews=1)


def misinformation(seed, change):
    """It has chances in place of payoffs. Its ruinous action is a channel that reaches nobody."""
    rng = np.random.default_rng([seed, 7])
    chances = 1 / spiked(1 + rng.integers(0, 3, (2, 3, 4)), rng, change) * (rng.random((2, 3, 4)) < 0.7)
    if change.ruin is not None:
        chances = np.pad(chances, ((0, 0), (0, 1), (0, 0)))
    return MisinformationGame(*chances, 1, 1)


def campaign(seed, change):
    week = misinformation(seed, change)
    return CampaignGame(week.sway.chances, week.shield.chances, 1, 1, 2, recovery=0.25, fading=0.5)


def pursuit(seed, change):
    """A capture pays 0, so constants do not apply. Its ruinous action is an exit that he cannot reach."""
    chase = random_chase(seed)
    worths = spiked(list(chase["exits"].values()), np.random.default_rng([seed, 8]), change)
    chase["exits"] = dict(zip(chase["exits"], worths, strict=True))
    if change.ruin is not None:
        chase["roads"].add_node("island")
        chase["exits"]["island"] = HUGE
    return PursuitGame(**chase)


def _default(game):
    return [None]


def leaking_general_sum(seed, change):
    return leaking(seed, change, zero_sum=False)


EXACT_METHODS = {
    targets: lambda game: ["origami", "multiple-lps"],
    abstaining: lambda game: ["origami", "multiple-lps"],
    leaking: lambda game: [None, "column-generation", "compact-lp", "milp"],
    leaking_general_sum: _default,
    warnings: lambda game: [None, "multiple-lps"],
    sensors: lambda game: ["seger", "milp"],
    routes: lambda game: ["flow-lp", "column-generation"],
    flights: lambda game: ["flow-lp", "column-generation"],
    park: _default,
    design: _default,
    commitment: _default,
    commitment_tables: _default,
    persuasion: _default,
    persuasion_types: lambda game: ["border", "explicit"],
    audience: _default,
    precincts: lambda game: ["direct", "full-lp", "double-oracle-milp", "double-oracle-heuristic"],
    polling: _default,
    misinformation: lambda game: ["exact"],
    campaign: lambda game: ["double-oracle", "exact"],
    pursuit: _default,
}

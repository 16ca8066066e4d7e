from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from vedette.errors import InputError, located
from vedette.games.checks import distribution
from vedette.games.leakage import LeakageSpec
from vedette.games.precincts import PrecinctsGame, check_size, noisy_votes, random_votes
from vedette.readers.returns import Tallies, read_returns
from vedette.readers.source import Source
from vedette.scenarios.specs import GameSpec
from vedette.schema import Count, Model, Probability, Seed, parse


class Outcome(Model):
    probability: Probability
    tallies: Any


class Generated(Model):
    generate: Literal["uniform"]
    count: Count
    candidates: Count = 5
    most: Count = 100
    seed: Seed = 0


class Spec(GameSpec):
    resources: Count
    attacks: Count
    tallies: Any = None
    outcomes: Annotated[list[Outcome], Field(min_length=1)] | None = None
    noise: Annotated[float, Field(ge=0)] | None = None
    """The standard deviation of the error in each count."""
    samples: Count | None = None
    seed: Seed = 0
    leakage: LeakageSpec | None = None

    def build(self, source: Source) -> PrecinctsGame:
        if (self.tallies is None) == (self.outcomes is None):
            raise InputError("give either 'tallies' or 'outcomes'")
        if (self.noise is None) != (self.samples is None) or (self.noise is not None and self.outcomes):
            raise InputError("'noise' and 'samples' go together, and with 'tallies'")
        probabilities = None
        if self.outcomes is None:
            (precincts, candidates, votes), verified = _tallies(source, self.tallies, "tallies")
            if self.noise is not None and self.samples is not None:
                votes = noisy_votes(votes, self.noise, self.samples, self.seed)
        else:
            probabilities = distribution([outcome.probability for outcome in self.outcomes], "outcomes")
            (precincts, candidates, votes), verified = _stacked(source, self.outcomes)
        return PrecinctsGame(
            votes,
            self.resources,
            self.attacks,
            probabilities=probabilities,
            precincts=precincts,
            candidates=candidates,
            leakage=self.leakage,
            verified=verified,
        )


def _tallies(source: Source, value: Any, key: str) -> tuple[Tallies, bool | None]:
    if not (isinstance(value, dict) and "generate" in value):
        return read_returns(source, value, key)
    with located(key):
        made = parse(Generated, value)
        votes = random_votes(made.count, made.candidates, made.most, made.seed)
    precincts, candidates = (
        [f"p{at}" for at in range(made.count)],
        [f"c{at}" for at in range(made.candidates)],
    )
    return Tallies(precincts, candidates, votes), None


def _stacked(source: Source, outcomes: list[Outcome]) -> tuple[Tallies, bool | None]:
    """Outcomes have the same precincts, in any order. A candidate whom one leaves out has no votes in it."""
    read = [
        _tallies(source, o.tallies, f"outcomes[{number}].tallies") for number, o in enumerate(outcomes, 1)
    ]
    tables, checks = [table for table, _ in read], [each for _, each in read if each is not None]
    rows = {name: row for row, name in enumerate(tables[0].precincts)}
    columns = {
        name: at for at, name in enumerate(dict.fromkeys(c for table in tables for c in table.candidates))
    }
    check_size(len(tables), len(rows), len(columns))
    votes = np.zeros((len(tables), len(rows), len(columns)), np.int64)
    for number, table in enumerate(tables):
        for name in sorted(rows.keys() ^ table.precincts)[:1]:
            cause = f"the precinct {name!r} is not in both this outcome and the first"
            raise InputError(cause, f"outcomes[{number + 1}].tallies")
        cells = np.ix_([rows[name] for name in table.precincts], [columns[name] for name in table.candidates])
        votes[number][cells] = table.votes
    return Tallies(list(rows), list(columns), votes), all(checks) if checks else None

"""Core-LP over every set of guards and every attack (Yin et al., 2016, programs 1 and 4)."""

from vedette.errors import InputError
from vedette.games.precincts import PrecinctsGame
from vedette.solvers.highs import INFINITY, Program
from vedette.solvers.precincts.common import leak_free_threats
from vedette.solvers.precincts.set_double_oracle import as_rows, wins
from vedette.solvers.precincts.small_sets import count_subsets, subsets
from vedette.solvers.precincts.strategy import PrecinctsStrategy
from vedette.solvers.search import Search

MOST_ENTRIES = 10_000_000


def full_lp(game: PrecinctsGame, search: Search) -> None:
    """One LP with a column for every set of guards, and a row for every attack that ever wins."""
    if not (threats := leak_free_threats(game, search)):
        return
    count = len(game.names)
    columns, rows = (count_subsets(count, most, 10**6) for most in (game.resources, game.attacks))
    refusal = InputError(f"the full LP would have more than {MOST_ENTRIES:,} entries; use 'direct'", "method")
    if max(columns, rows) > 10**6 or max(columns, rows) * count > 10 * MOST_ENTRIES:
        raise refusal
    days, attacks = (as_rows(subsets(range(count), most), count) for most in (game.resources, game.attacks))
    lists = [attacks[(attacks @ threat.leads.clip(0) >= threat.margins).any(axis=1)] for threat in threats]
    if sum(map(len, lists)) * columns > MOST_ENTRIES:
        raise refusal
    program = Program()
    shares = program.add_variables(columns)
    risks = program.add_variables(len(threats), -INFINITY, objective=-threats.chances)
    program.add_row(shares, lower=1, upper=1)
    tables = []
    for threat, listed, risk in zip(threats, lists, risks, strict=True):
        search.tick()
        tables.append(wins(threat, days, listed).T)
        program.add_rows([(tables[-1], shares), (-1.0, risk)], upper=0)
    result = program.solve(search)
    defender_mix = result.values[shares].clip(0)
    used = defender_mix > 0
    value = -threats.chances @ [
        (table[:, used] @ defender_mix[used]).max() / defender_mix.sum() for table in tables
    ]
    search.offer(PrecinctsStrategy.of_days(game, days[used], defender_mix[used]), value)
    search.prove(result.bound)

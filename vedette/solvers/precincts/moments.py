"""A bound for up to three attacks, where her deployments are too many to compare.

An attack's chance is a cubic in the numbers of unguarded precincts in each class, so a strategy matters
only through its moments up to the third. Letting her choose any moments that pass some necessary tests
gives a semidefinite program (Lasserre, 2001), which the alternating direction method solves roughly
(Boyd et al., 2011). The bound does not rest on its convergence: `floor` holds for any multipliers.
"""

from collections import deque
from collections.abc import Iterator
from itertools import combinations_with_replacement, count, islice, product

import numpy as np
from scipy import sparse

from vedette.arrays import Floats, Ints
from vedette.solvers.precincts.attack_table import AttackTable, distinct
from vedette.solvers.search import Search

DEGREE = 3
_ATTACK_WEIGHT = 25.0
_PATTERN_WEIGHT = 0.6
_PENALTY = 20.0
_OVERSHOOT = 1.7
_STRIDE = 25
_MOST_STRIDES = 40
_MOST_ATTACKS = 200_000
_MOST_THREATS = 500
_ROUNDING = 1e-9


def relax(attack_table: AttackTable, search: Search, gap: float) -> None:
    """Proves bounds until they gain less than `gap`, or seem unable to beat the search's own."""
    if len(attack_table.attacks) > _MOST_ATTACKS or len(attack_table.threats) > _MOST_THREATS:
        return
    known, recent = -search.bound, deque[float](maxlen=6)
    for floor, estimate in islice(Moments(attack_table).floors(search), _MOST_STRIDES):
        search.prove(-floor)
        recent.append(floor)
        hopeless = estimate + 10 * gap < known
        if search.closed or (len(recent) == recent.maxlen and (hopeless or max(recent) - min(recent) < gap)):
            return


class Moments:
    """Polynomials are rows over the products of three *scores*.

    Score 0 is 1, and the others are the classes' standardised numbers of unguarded precincts. *Head
    count* 0 is also 1. Then come the number unguarded in each class, and the number guarded.
    """

    def __init__(self, attack_table: AttackTable) -> None:
        """She must have a guard, and he at most `DEGREE` attacks."""
        self._attack_table, sizes, guards = (
            attack_table,
            attack_table.factors.sizes,
            attack_table.threats.game.resources,
        )
        if not attack_table.threats.monotone or guards >= sizes.sum():
            # Idle guards get a class of their own, so that all are always placed.
            sizes = np.append(sizes, guards)
        share, self._sizes, self._width = guards / sizes.sum(), sizes, len(sizes) + 1
        spread, scores = np.sqrt(sizes * share * (1 - share)), np.arange(self._width)
        self._score = np.concatenate([scores, scores[1:]])
        self._mean = np.concatenate([[1], sizes * (1 - share), sizes * share])
        self._slope = np.concatenate([[0], spread, -spread])
        cube = np.indices((self._width,) * DEGREE).reshape(DEGREE, -1).T
        self._monomials, which = distinct(np.sort(cube, axis=1))
        self._column = which.reshape((self._width,) * DEGREE)
        self._success = attack_table.signs @ self._terms()
        self._patterns, self._squares, self._budget = self._chances(), self._blocks(), self._spent(spread)

    def _rows(self, columns: Ints, values: Floats) -> sparse.csr_array:
        """A polynomial for each row of columns and their coefficients."""
        rows = np.repeat(np.arange(len(columns)), columns.shape[1])
        shape = len(columns), len(self._monomials)
        return sparse.csr_array(
            (np.broadcast_to(values, columns.shape).ravel(), (rows, columns.ravel())), shape
        )

    def _ways(self, heads: Ints) -> sparse.csr_array:
        """The ways to pick a different precinct from each of three head counts. It is never negative."""
        means = self._mean[heads] - _repeats(heads)
        picks = np.array(list(product((False, True), repeat=DEGREE)))
        scores = self._score[heads][:, None] * picks
        values = np.where(picks, self._slope[heads][:, None], means[:, None]).prod(axis=2)
        return self._rows(self._column[scores[..., 0], scores[..., 1], scores[..., 2]], values)

    def _terms(self) -> sparse.csr_array:
        factors, terms = self._attack_table.factors, self._attack_table.terms
        depths = np.where(terms > 0, terms - factors.first[factors.owner[terms]] + 1, 0)
        heads = (factors.owner[terms][..., None] + 1) * (np.arange(DEGREE) < depths[..., None])
        heads = np.sort(heads.reshape(len(terms), -1), axis=1)[:, -DEGREE:]
        totals = (np.append(1, self._sizes)[heads] - _repeats(heads)).prod(axis=1)
        return sparse.diags_array(1 / totals) @ self._ways(heads)

    def _chances(self) -> sparse.csr_array:
        """First test: no pattern of guards on three precincts has a negative chance."""
        ways = self._ways(np.array(list(combinations_with_replacement(range(1, len(self._mean)), DEGREE))))
        return sparse.diags_array(_PATTERN_WEIGHT / np.sqrt(ways.power(2).sum(axis=1))) @ ways

    def _blocks(self) -> sparse.csr_array:
        """Second test: weighted by any head count, the scores' second moments are positive semidefinite."""
        heads, left, right = np.indices((len(self._mean) - 1, self._width, self._width)).reshape(3, -1)
        heads = heads + 1
        columns = np.column_stack(
            [self._column[0, left, right], self._column[self._score[heads], left, right]]
        )
        values = np.column_stack([self._mean, self._slope]) / np.hypot(self._mean, self._slope)[:, None]
        return self._rows(columns, values[heads])

    def _spent(self, spread: Floats) -> sparse.csr_array:
        """Third test: the guards add up, so these polynomials are 0."""
        left, right = np.triu_indices(self._width)
        return self._rows(self._column[left, right, 1:], spread)

    def floor(self, attacks: Floats, patterns: Floats, blocks: Floats, budget: Floats) -> float:
        """A proven floor under every strategy's risk, given a multiplier for each attack and each test."""
        attack_table, width = self._attack_table, self._width
        attacker_mix = attacks.clip(0) + 1e-300
        attacker_mix *= (attack_table.threats.chances / np.bincount(attack_table.owners, attacker_mix))[
            attack_table.owners
        ]
        rest = attacker_mix @ self._success - patterns.clip(0) @ self._patterns
        rest -= blocks @ self._squares + budget @ self._budget
        constant, rest[0] = float(rest[0]), 0
        # The rest joins the blocks, since 1 and each score are sums of a class's two head counts.
        cube = (rest / np.bincount(self._column.ravel()))[self._column]
        sizes, mean, slope = np.tile(self._sizes, 2), self._mean[1:], self._slope[1:]
        forms = blocks.reshape(-1, width, width) * (sizes / np.hypot(mean, slope))[:, None, None]
        forms += ((sizes - mean) / slope)[:, None, None] * cube[self._score[1:]] + cube[0] / len(self._sizes)
        # The risk is now at least the constant plus these forms in the scores, each times a share in [0, 1].
        shortfall = _positive(-(forms + forms.transpose(0, 2, 1)) / 2).sum(axis=0)
        # The scores' squares add up to at most 1 more than the number of precincts.
        return constant - float(np.linalg.eigvalsh(shortfall)[-1] * (1 + self._sizes.sum())) - _ROUNDING

    def floors(self, search: Search) -> Iterator[tuple[float, float]]:
        """Without end: a proven floor under the risk, and an estimate of where the floors will end."""
        attack_table, size = self._attack_table, len(self._monomials)
        owners = sparse.eye_array(len(attack_table.threats), format="csr")[attack_table.owners]
        weights = sparse.diags_array(
            _ATTACK_WEIGHT * np.sqrt(attack_table.threats.chances[attack_table.owners])
        )
        tests = sparse.block_array(
            [
                [-weights @ self._success, weights @ owners],
                [self._patterns, None],
                [self._squares, None],
            ],
            format="csr",
        )
        fixed = sparse.vstack([sparse.eye_array(1, size), self._budget], format="csr")
        fixed.resize((fixed.shape[0], tests.shape[1]))
        search.tick()
        system = _System(
            sparse.block_array([[tests.T @ tests, fixed.T], [fixed, None]], format="csr"),
            np.flatnonzero(self._monomials[:, 0] > 0),
        )
        penalty, variables = _PENALTY / self._width**4, tests.shape[1]
        offset = np.concatenate(
            [np.zeros(size), -attack_table.threats.chances / penalty, np.eye(1, fixed.shape[0])[0]]
        )
        attacks, linear = len(attack_table.attacks), len(attack_table.attacks) + self._patterns.shape[0]
        state, passing = np.zeros(tests.shape[0]), np.zeros(tests.shape[0])
        for step in count(1):
            search.tick()
            right = offset.copy()
            right[:variables] += (2 * passing - state) @ tests
            solution = system.solve(right)
            state += _OVERSHOOT * (tests @ solution[:variables] - passing)
            passing[:linear] = state[:linear].clip(0)
            passing[linear:] = _positive(state[linear:].reshape(-1, self._width, self._width)).ravel()
            if step % _STRIDE == 0:
                attacker_mix, patterns, blocks = np.split(penalty * (passing - state), [attacks, linear])
                floor = self.floor(attacker_mix, patterns, blocks, -penalty * solution[variables + 1 :])
                yield floor, float(attack_table.threats.chances @ solution[size:variables])


class _System:
    """Symmetric linear equations, most of whose unknowns (`apart`) never appear together in one."""

    def __init__(self, matrix: sparse.csr_array, apart: Ints) -> None:
        self._apart, self._others = apart, np.setdiff1d(np.arange(matrix.shape[0]), apart)
        self._diagonal, rows = matrix.diagonal()[apart], matrix[self._others]
        self._links = rows[:, apart] @ sparse.diags_array(1 / self._diagonal)
        self._inverse = np.linalg.inv((rows[:, self._others] - self._links @ rows[:, apart].T).toarray())

    def solve(self, right: Floats) -> Floats:
        solution = np.empty(len(right))
        solution[self._others] = self._inverse @ (right[self._others] - self._links @ right[self._apart])
        solution[self._apart] = right[self._apart] / self._diagonal - solution[self._others] @ self._links
        return solution


def _repeats(heads: Ints) -> Ints:
    """How often each head count but the constant has come earlier in its row."""
    repeats: Ints = np.tril(heads[:, :, None] == heads[:, None], -1).sum(axis=2) * (heads > 0)
    return repeats


def _positive(matrices: Floats) -> Floats:
    """The positive semidefinite part of each symmetric matrix."""
    values, vectors = np.linalg.eigh(matrices)
    parts: Floats = (vectors * values.clip(0)[:, None]) @ vectors.transpose(0, 2, 1)
    return parts

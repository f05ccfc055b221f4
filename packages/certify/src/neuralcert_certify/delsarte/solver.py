"""From a guess at the active set to an exactly feasible dual that is optimal or nearly so."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq_mat, fmpz_mat

from neuralcert_certify.delsarte.dual import Dual, common_denominator, repaired, rounded
from neuralcert_certify.delsarte.even import pull_back
from neuralcert_certify.delsarte.orbits import Row, Type
from neuralcert_certify.delsarte.problem import Problem
from neuralcert_certify.delsarte.program import Program, build_program, scheme_of
from neuralcert_certify.delsarte.simplex import Basis, Vertex, optimize
from neuralcert_certify.errors import CertificationError

_EXACT_SOLVE_BITS = 10_000  # Hadamard's bound on the determinant of a basis worth solving exactly
_SMALL_VERTEX = 10**250
_LOSS = Fraction(1, 10**14)


@dataclass(frozen=True)
class Solution:
    dual: Dual
    optimum: Fraction | None  # where an exact primal and dual vertex prove it


def solve(problem: Problem, rows: Iterable[Row] = (), orbits: Iterable[Type] = ()) -> Solution:
    """Solve the program, starting from these tight rows and basic orbits."""
    program = build_program(problem)
    tight, basic = set(rows), set(orbits)
    basis = Basis(
        tuple(i for i, row in enumerate(program.rows, 1) if row in tight),
        tuple(j for j, orbit in enumerate(program.orbits) if j and orbit in basic),
    )
    space_bits = problem.space.bit_length()
    for doubling in range(3):
        vertex = optimize(program, basis, (128 + 4 * space_bits) << doubling)
        if vertex is None:
            continue
        basis = vertex.basis
        exact = None
        if len(basis.rows) * space_bits <= _EXACT_SOLVE_BITS:
            exact = _exact_vertex(program, basis)
        multipliers = _multipliers(problem, program, exact or vertex)
        if exact is None or common_denominator(multipliers) > _SMALL_VERTEX:
            multipliers = rounded(problem, multipliers)
        dual = repaired(problem, multipliers)
        if abs(dual.value - vertex.value) <= _LOSS:
            return Solution(dual, exact.value if exact else None)
    raise CertificationError("the simplex method did not reach the optimum at any precision")


def _exact_vertex(program: Program, basis: Basis) -> Vertex | None:
    """The vertex of a basis in rationals, if it is exactly optimal."""
    table, rows, columns = program.table, basis.rows, basis.columns
    if not rows:
        return None if any(table[0][1:]) else Vertex(basis, Fraction(1), [])
    square = fmpq_mat([[table[i][j] for j in columns] for i in rows])
    try:
        x, x_scale = square.solve(fmpq_mat([[-table[i][0]] for i in rows])).numer_denom()
        costs = fmpq_mat([[-table[0][j]] for j in columns])
        y, y_scale = square.transpose().solve(costs).numer_denom()
    except ZeroDivisionError:
        return None
    primal = fmpz_mat([[row[j] for j in (0, *columns)] for row in table])
    value, *slacks = (primal * fmpz_mat([[x_scale], *x.tolist()])).entries()
    dual = fmpz_mat([[y_scale, *y.entries()]]) * fmpz_mat([table[i] for i in (0, *rows)])
    if min(*x.entries(), *y.entries(), *slacks) < 0 or max(dual.entries()[1:]) > 0:
        return None
    multipliers = [Fraction(int(entry), int(y_scale)) for entry in y.entries()]
    return Vertex(basis, Fraction(int(value), int(x_scale)), multipliers)


def _multipliers(problem: Problem, program: Program, vertex: Vertex) -> dict[Row, Fraction]:
    """The vertex's multipliers, for the rows of the program as it is claimed."""
    pairs = zip(vertex.basis.rows, vertex.multipliers, strict=True)
    totals = {program.rows[i - 1]: total for i, total in pairs if total > 0}
    if problem.binary:
        return pull_back(problem, totals)
    ranks = scheme_of(problem).ranks
    return {(s, beta): total / ranks[beta[1]] for (s, beta), total in totals.items()}

"""Carry a dual solution of the even program back to the program as it is claimed.

Deleting a column (for even d) and then appending a parity column is linear, and sends admissible
matrices to even admissible ones. Composing a Fourier coefficient with that map gives a sum of
Fourier coefficients with positive weights, so the dual stays feasible and keeps its value.
"""

from collections import defaultdict
from fractions import Fraction

from neuralcert_certify.delsarte.orbits import Row, largest_image, multinomial, row_symmetries
from neuralcert_certify.delsarte.problem import Problem


def pull_back(problem: Problem, totals: dict[Row, Fraction]) -> dict[Row, Fraction]:
    """Multipliers, from the totals over each type in the even program."""
    cells = range(2**problem.level)
    multipliers: dict[Row, Fraction] = defaultdict(Fraction)
    for (s, beta), total in totals.items():
        group = row_symmetries(problem.level, s, even=False)
        for parity in (u for u in cells if beta[u]):
            # A parity bit is the sum of the other bits, so its character passes to all of them.
            shift = parity % 2**s
            shorter = [beta[u ^ shift] - (u ^ shift == parity) for u in cells]
            images = [shorter]
            if problem.d % 2 == 0:  # the deleted column has no character, and is otherwise free
                images = [[shorter[u] + (u == free) for u in cells] for free in cells[:: 2**s]]
            for image in images:
                share = Fraction(beta[parity], sum(beta) * multinomial(image))
                multipliers[s, largest_image(image, group)] += total * share
    return dict(multipliers)

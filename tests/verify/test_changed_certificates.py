"""A certificate changed at random is refused, or is still true by an independent oracle.

The originals are nearly sharp, so that most small changes make them false.
"""

import copy
import math
from fractions import Fraction
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import landau
from sympy import primerange

from verify.samples import (
    admissible,
    asymptotic,
    check,
    exponential,
    gap,
    grid_integrals,
    is_admissible,
    ladder,
    rational,
)

JUNK = [None, True, [], {}, [[]], "", "\x1b[2J", "1/0", "NaN", "0", "1/3", "-1", "2.5", 1, 2, 7]
WORDS = ["bombieri-vinogradov", "neuralcert/maynard-rational/1", "neuralcert/admissible-tuple/1"]


def exact(value):
    if isinstance(value, list):
        return list(map(exact, value))
    return Fraction(str(value))


def bound_holds(claim, witness):
    k, epsilon, bound = exact([claim["k"], claim["epsilon"], claim["lower_bound"]])
    assert k.denominator == 1 and k >= 2 and 0 <= epsilon < 1
    if "c" in witness:
        c = float(exact(witness["c"]))
        I, kJ = grid_integrals(int(k), epsilon, lambda t: [1 / (c + int(k - 1) * t)], [1])
    else:
        b, w, c = (np.array(exact(witness[x]), float) for x in ("rates", "weights", "mixing"))
        I, kJ = grid_integrals(int(k), epsilon, lambda t: w @ np.exp(-np.outer(b, t)), c)
    return I > 0 and kJ / I > bound - 1e-6


def ladder_holds(claim, witness):
    k_min, k_max, deficit = exact([claim["k_min"], claim["k_max"], claim["deficit"]])
    known = [rung["claim"] for rung in witness["rungs"] if holds(rung)]
    known = [exact([c["k"], c["lower_bound"]]) for c in known if exact(c["epsilon"]) == 0]
    return all(
        any(j <= k and bound >= math.log(k) - deficit for j, bound in known)
        for k in range(int(k_min), int(k_max) + 1)
    )


def limit_holds(claim, witness):
    """X is a + gamma minus Landau's variable, whose density SciPy has."""
    a, law = float(exact(witness["shift"])), landau(math.log(math.pi / 2), math.pi / 2)
    top = a + np.euler_gamma
    L = quad(lambda u: u * math.exp(u) * law.pdf(top - math.exp(u)), -25, 3, epsabs=1e-9)[0]
    return a - 2 * L / law.cdf(top) < exact(claim["deficit"]) + 1e-7


def tuple_holds(claim, witness):
    k, diameter = exact([claim["k"], claim["diameter"]])
    if "gaps" in witness:
        elements = sorted(set(accumulate(exact(witness["gaps"]), initial=0)))
    elif "residues" in witness:
        classes = list(zip(primerange(99), exact(witness["residues"]), strict=False))
        elements = [n for n in range(int(diameter) + 1) if all(n % p != r for p, r in classes)]
    else:
        q = int(exact(witness["first_prime"]))
        elements = list(primerange(q, q + int(diameter) + 1))
    elements = elements[:-1][: int(k) - 1] + elements[-1:]
    return len(elements) == k and elements[-1] - elements[0] == diameter and is_admissible(elements)


def gap_holds(claim, witness):
    bound, shape = witness["maynard"]["claim"], witness["tuple"]["claim"]
    theta = {
        "bombieri-vinogradov": Fraction(1, 2),
        "elliott-halberstam": 1 / (1 + exact(bound["epsilon"])),
    }[claim["hypothesis"]]
    return (
        all(map(holds, witness.values()))
        and exact(bound["k"]) == exact(shape["k"])
        and exact(bound["lower_bound"]) * theta > 2 * exact(claim["m"])
        and exact(shape["diameter"]) <= exact(claim["upper_bound"])
    )


def holds(document):
    claim = document["claim"]
    if document["format"] == "maynard-Mk-certificate/2":
        claim = {"k": claim["k"], "epsilon": 0, "lower_bound": claim["M_k_lower_bound"]}
        return bound_holds(claim, {"c": document["trial_function"]["c_exact"]})
    return {
        "maynard-exponential": bound_holds,
        "maynard-rational": bound_holds,
        "maynard-ladder": ladder_holds,
        "maynard-asymptotic": limit_holds,
        "admissible-tuple": tuple_holds,
        "prime-gap": gap_holds,
    }[document["format"].split("/")[1]](claim, document["witness"])


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from slots(value[key])


def is_number(value):
    return isinstance(value, int) or (
        isinstance(value, str) and value[-1:].isdigit() and value < "a"
    )


def change(document, random):
    """Mostly nudge a number; otherwise replace, repeat or remove any part."""
    places = list(slots(document))
    numbers = [(parent, key) for parent, key in places if is_number(parent[key])]
    if random.random() < 0.7:
        parent, key = random.choice(numbers)
        if isinstance(parent[key], int):
            parent[key] += random.choice([-6, -2, -1, 1, 2, 6])
        else:
            step = Fraction(random.choice([-3, -1, 1, 3]), 10 ** random.randint(0, 4))
            parent[key] = str(exact(parent[key]) + step)
        return
    (parent, key), action = random.choice(places), random.random()
    if action < 0.6:
        parent[key] = copy.deepcopy(random.choice(JUNK + WORDS))
    elif action < 0.8 and isinstance(parent, list):
        parent.insert(key, copy.deepcopy(random.choice(parent)))
    else:
        del parent[key]


SIX = admissible(6, 16, gaps=[4, 2, 4, 2, 4])
SIGNED = exponential(3, "1/10", "1.5627", ["-1", "2"], [["1", "1"], ["1", "0"]], ["1", "-0.1"])
ORIGINALS = {
    "exponential": SIGNED,
    "rational": rational(6, "2.1301", "1/2"),
    "ladder": ladder(3, 6, "-0.1136", [exponential(3, 0, "1.4999"), rational(5, "1.9945", "1/2")]),
    "asymptotic": asymptotic("0.3359", "-0.08"),
    "gaps": SIX,
    "sieve": admissible(7, 20, residues=[1, 1, 4, 3]),
    "primes": admissible(6, 16, first_prime=7),
    "run": admissible(8, 26, first_prime=11, run={"modulus": 6, "start": 2, "length": 3}),
    "gap": gap(1, 16, "elliott-halberstam", rational(6, "2.1301", "1/2"), SIX),
    "paper": {
        "format": "maynard-Mk-certificate/2",
        "claim": {"k": 6, "M_k_lower_bound": "2.1301"},
        "trial_function": {"c_exact": "1/2"},
    },
}


@pytest.mark.parametrize("name", ORIGINALS)
def test_the_originals_are_true(name):
    assert check(ORIGINALS[name])
    assert holds(ORIGINALS[name])


@pytest.mark.parametrize("name", ORIGINALS)
@settings(max_examples=50)
@given(random=st.randoms(use_true_random=True))
def test_a_changed_certificate_is_refused_or_still_true(name, random):
    document = copy.deepcopy(ORIGINALS[name])
    change(document, random)
    outcome = check(document, limits={"work": 5})
    assert (outcome.statement or outcome.reason).isprintable()
    assert not outcome or holds(document)


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from([2, 4, 6, 6, 6, 12, 1, 0, -2]), min_size=1, max_size=7),
    st.lists(st.tuples(st.integers(1, 8), st.integers(0, 20)), max_size=6),
    st.integers(-9, 9),
)
def test_a_text_tuple_has_one_verdict_whatever_its_witnesses(gaps, witnesses, base):
    claim = {"k": len(gaps) + 1, "diameter": sum(gaps)}
    lines = ["format=admissible-tuple-certificate/1", f"base={base}"]
    lines += [f"{name}={value}" for name, value in claim.items()]
    lines += ["BEGIN_GAPS", *map(str, gaps), "END_GAPS", "BEGIN_WITNESSES"]
    lines += [*(f"{p} {r}" for p, r in witnesses), "END_WITNESSES"]
    expected = min(gaps) > 0 and tuple_holds(claim, {"gaps": gaps})
    assert bool(check("\n".join(lines).encode())) == expected

"""M_k >= log k - deficit for every integer k from k_min to k_max.

Lemma. M_k does not decrease with k (docs/formats/maynard-ladder.md). So a rung M_j >= B covers
every k from j to `top` if B >= log(top) - deficit. This needs eps = 0.
"""

from dataclasses import asdict, dataclass, replace

from flint import arb, ctx

from ..certificate import Certificate
from ..fields import decimal
from ..limits import Limits
from ..outcome import Rejected, Theorem
from ..parallel import ordered_map
from . import check_embedded, open_embedded, read_bound


@dataclass(frozen=True)
class Share(Limits):
    """A rung's limits. Equal shares of the work keep the verdict independent of the jobs."""

    rungs: int = 1

    def require(self, name: str, amount: float, what: str) -> None:
        super().require(name, amount * self.rungs if name == "work" else amount, what)


def check(certificate: Certificate) -> Theorem:
    first, last, allowance = certificate.claim.record("k_min", "k_max", "deficit")
    k_min, deficit = first.integer(2, 10**300), allowance.rational()
    k_max = last.integer(k_min, 10**300)
    (field,) = certificate.witness.record("rungs")
    certificate.limits.require("work", len(field.sequence()) / 10, "the number of rungs")
    rungs = field.items()
    bounds = [read_bound(open_embedded(rung)) for rung in rungs]
    if bounds[0].k > k_min:
        raise Rejected(f"a hole: no rung covers k = {k_min}, as the first has k = {bounds[0].k}")
    tops = [bound.k - 1 for bound in bounds[1:]] + [max(k_max, bounds[-1].k)]
    for rung, bound, top in zip(rungs, bounds, tops, strict=True):
        if bound.epsilon != 0:
            raise rung.invalid("a rung must have epsilon = 0")
        if top < bound.k:
            raise rung.invalid("the next rung must have a larger k")
        with ctx.workprec(2048):
            if not arb(bound.lower_bound + deficit) >= arb(min(top, k_max)).log():
                raise Rejected(
                    f"{rung.path}: a hole or a weak rung: {bound} must cover k = {min(top, k_max)}"
                )
    share = Share(**asdict(certificate.limits), rungs=len(rungs))
    list(ordered_map(check_embedded, [replace(r, limits=share) for r in rungs], certificate.jobs))
    offset = f"{'-' if deficit >= 0 else '+'} {decimal(abs(deficit))}"
    return Theorem(f"M_k >= log k {offset} for every integer k with {k_min} <= k <= {k_max}")

"""Internal: what an integrator has lost since an earlier audit of the same cases.

A harmless change to a plain-float code deals its rounding errors afresh, so that single cases gain or lose digits by
luck. What it keeps is the spread of each family's digits. So the cases are ranked, and like ranks are compared.
If n cases have gained, about as many have lost by luck, and a rank may have drifted by 2√n places.
"""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from robustconic.audit.writing import counted, digits_text

if TYPE_CHECKING:
    from robustconic.audit.report import FamilyReport, Report

# Above this, a result is within a few ulps, and which of them it is means nothing.
_ENOUGH_DIGITS = 15.0
_NOISE_DIGITS = 0.9
_LUCKY_SHARE = 0.1


def shared_families(now: Mapping[str, object], before: Mapping[str, object]) -> list[str]:
    if not (shared := [name for name in now if name in before]):
        raise ValueError("the baseline has none of this audit's families")
    return shared


def lost_digits(report: "Report", baseline: "Report") -> dict[str, str]:
    losses = {}
    for name in shared_families(report.families, baseline.families):
        now, before = report.families[name], baseline.families[name]
        # A larger count gives the same cases and then more.
        count = min(now.count, before.count)
        if now.sizes[:count] != before.sizes[:count]:
            raise ValueError(
                f"the baseline has other cases in the family {name!r}: audit with its seed, {baseline.seed}, and with "
                "the options that it was made with"
            )
        if loss := _loss(now, before, count):
            losses[name] = loss
    return losses


def _loss(now: "FamilyReport", before: "FamilyReport", count: int) -> str | None:
    if now.count <= before.count and (failed := now.crashes + now.nans) > before.crashes + before.nans:
        return f"{counted(failed)} crashed or gave NaN, up from {before.crashes + before.nans:,}"
    gained = sum(
        min(new, _ENOUGH_DIGITS) - old > _NOISE_DIGITS for new, old in zip(now.digits, before.digits, strict=False)
    )
    drift = math.ceil(2 * math.sqrt(gained))
    new, old = sorted(now.digits[:count]), sorted(before.digits[:count])
    ranks = range(count - int(count * _LUCKY_SHARE))
    fall, rank = max((min(old[max(rank - drift, 0)], _ENOUGH_DIGITS) - new[rank], rank) for rank in ranks)
    if fall <= _NOISE_DIGITS:
        return None
    which = f"case {rank + 1:,} of {count:,} from the worst" if rank else "the worst case"
    return f"{which} has {digits_text(new[rank])} digits, down from {digits_text(old[rank])}"

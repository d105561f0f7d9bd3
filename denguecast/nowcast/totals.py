"""What is still to come in a total: each of its draws is the sum of that draw of its parts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from denguecast.dataset import Place
from denguecast.numerics.backward_looking import laid_on


def with_arrivals_of(total: Place, parts: Sequence[Place]) -> Place:
    if not (arrivals := [part.arrivals for part in parts if part.arrivals]):
        return total
    ages, last, belief = max(each.changes.shape[1] for each in arrivals), total.last_step, total.believed
    sizes = [np.nansum(part.believed.cases[-ages:]) + 1e-9 for part in parts if part.arrivals]
    changes = np.sum(
        [laid_on(each.changes.T, each.last_step, last - ages + 1, last, 0) for each in arrivals], 0
    )
    shares = np.average([each.shares for each in arrivals], axis=0, weights=sizes)
    theirs = np.array([laid_on(p.believed.doubts, p.last_step, total.first_step, last, "") for p in parts])
    for doubt, is_so in (("arriving", belief.cases > total.cases), ("revisable", belief.cases < total.cases)):
        belief.doubts[(belief.doubts == "parts") & is_so & (theirs == doubt).any(axis=0)] = doubt
    largest = arrivals[int(np.argmax(sizes))]
    return replace(total, arrivals=replace(largest, last_step=last, changes=changes.T, shares=shares))

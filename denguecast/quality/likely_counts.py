"""What a period's counts were likely to be, given each place's past and the other places' counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import betainc, gammaln

from denguecast.dataset import Floats
from denguecast.time.periods import Period

# Half-lives in weeks: of a place's own level, and of its share of the office's.
_LEVEL_WEEKS, _SHARE_WEEKS = 3.5, 26
# The others' change counts as if so many more cases had stayed as they were.
_STEADY_CASES, _LEAST_MEAN, _WILD = 8, 0.15, 5
# The sizes of negative binomial that are tried on the periods before, and how many weeks those span.
_SIZES, _JUDGED_WEEKS = np.geomspace(0.7, 60, 12), 104


@dataclass(frozen=True)
class Likely:
    """A negative binomial for each place."""

    means: Floats
    size: float

    def log_chance(self, counts: Floats) -> Floats:
        return _log_chance(counts, self.means, self.size)

    def at_most(self, counts: Floats) -> Floats:
        return betainc(self.size, counts + 1, self.size / (self.size + self.means))


def _log_chance(counts: Floats, means: Floats, size: float) -> Floats:
    ways = gammaln(counts + size) - gammaln(size) - gammaln(counts + 1)
    return ways - size * np.log1p(means / size) - counts * np.log1p(size / means)


def likely_counts(table: Floats, period: Period) -> Likely:
    """For the last row of a table by period and place. No place's own count bears on its mean."""
    counts = pd.DataFrame(table[-period.span(2 * _JUDGED_WEEKS) :])

    def before(weeks: float) -> pd.DataFrame:
        return counts.ewm(halflife=weeks / period.weeks).mean().shift()

    level, usual = before(_LEVEL_WEEKS), before(_SHARE_WEEKS)
    shared = usual.mul(level.sum(axis=1) / usual.sum(axis=1).clip(lower=1e-9), axis=0)
    # A small place's few cases say less of it than its share of everyone's does.
    own = (level + 1) / (level + 4)
    base = (own * level + (1 - own) * shared).clip(lower=_LEAST_MEAN).to_numpy()
    seen = counts.to_numpy()
    now, then = (
        np.nan_to_num(np.where(np.isnan(base), np.nan, seen)),
        np.nan_to_num(np.where(np.isnan(seen), np.nan, base)),
    )
    # One wild count must not move what is expected of the others.
    excess = (now - then) / np.sqrt(then + 1)
    is_wild = (excess > _WILD) & (excess == excess.max(axis=1, keepdims=True))
    now, then = now * ~is_wild, then * ~is_wild
    change = (now.sum(axis=1, keepdims=True) - now + _STEADY_CASES) / (
        then.sum(axis=1, keepdims=True) - then + _STEADY_CASES
    )
    means, past = base * change, slice(-period.span(_JUDGED_WEEKS) - 1, -1)
    fits = [np.nansum(_log_chance(seen[past], means[past], size)) - np.log(size / 6) ** 2 for size in _SIZES]
    return Likely(means[-1], float(_SIZES[np.argmax(fits)]))

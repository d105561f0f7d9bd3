"""Step 4 for one location: learn B(t) from climate under each of the three protocols."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from denguecast.dataset import Floats
from denguecast.settings import Settings
from denguecast.transmission.climate_model import (
    ClimateFeatures,
    ClimateModel,
    climate_features,
    importance,
    train,
)
from denguecast.transmission.curve import Curve, infer_curve


@dataclass(frozen=True)
class Learned:
    """`past` is the curve as it could be computed before the held-out weeks began.

    `scored` has the weeks that each protocol is scored on, and `predicted` its B(t) for every week.
    Without climate there is no model and nothing is predicted.
    """

    curve: Curve
    past: Curve
    scored: dict[str, np.ndarray]
    predicted: dict[str, Floats] = field(default_factory=dict)
    predicted_full: Floats | None = None
    model: ClimateModel | None = None
    past_features: ClimateFeatures | None = None
    importance: pd.DataFrame | None = None

    @property
    def is_tested(self) -> bool:
        return "chronological" in self.scored


def without_learning(curve: Curve) -> Learned:
    """For under a year of counts: too few to tell the lags apart, or to hold any weeks out."""
    return Learned(curve, curve, {"in_sample": np.flatnonzero(~curve.is_long_gap)})


def learn(curve: Curve, settings: Settings) -> Learned:
    svr, place = settings.svr, curve.place
    weeks = np.flatnonzero(~curve.is_long_gap)
    training = round(len(weeks) * (1 - svr.test_fraction))
    shuffled = np.random.default_rng(svr.seed).permutation(weeks)
    scored = {
        "in_sample": weeks,
        "shuffled": np.sort(shuffled[training:]),
        "chronological": weeks[training:],
    }
    # Smoothing, filling and scaling are all redone, so that no held-out week reaches the training.
    past = infer_curve(place.head(weeks[training]), settings)
    learned = Learned(curve, past, scored)
    recipe = climate_features(place, settings)
    if recipe is None:
        return learned

    features, target = recipe.of(place), curve.inversion.biting_rate
    full_target = curve.inversion.weekly(curve.inversion.biting_rates["full"])
    rows, drawn = weeks[:: curve.learning_step], shuffled[: training : curve.learning_step]
    model, full = train(recipe, features[rows], [target[rows], full_target[rows]], svr)
    (mixed,) = train(recipe, features[drawn], [target[drawn]], svr)
    predicted = {
        "in_sample": model.from_features(features),
        "shuffled": mixed.from_features(features),
    }
    learned = replace(learned, predicted=predicted, predicted_full=full.from_features(features), model=model)
    past_recipe = climate_features(past.place, settings)
    if past_recipe is None:
        return learned

    known = np.flatnonzero(~past.is_long_gap)[:: curve.learning_step]
    (early,) = train(past_recipe, past_recipe.of(past.place)[known], [past.inversion.biting_rate[known]], svr)
    features, held_out = past_recipe.of(place), scored["chronological"]
    return replace(
        learned,
        predicted=predicted | {"chronological": early.from_features(features)},
        past_features=past_recipe,
        importance=importance(early, features[held_out], target[held_out], svr.seed),
    )

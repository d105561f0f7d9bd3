"""What made the forecast and the threshold, in the bulletin's words."""

from denguecast.settings import AlertSettings
from denguecast.text.language import Language
from denguecast.time.periods import WEEK


def how_forecast(forecaster: str, has_groups: bool, t: Language) -> list[str]:
    network = t(
        "A neural network reads the cases and weather so far. It learned from simulated SIR-UV epidemics "
        "alone, and from no real data."
    )
    local = t("A regression learns from this location's own past cases, seasons and weather.")
    blend = t(
        "The forecast blends the two. The regression counts for nothing in the first year and a half, "
        "then for more the longer the history is and the better it has done. The ranges are adjusted to "
        "past errors here."
    )
    read_off = t("B and R_eff are worked out from the forecast; they do not change it.")
    sentences = {
        "sir_uv": [network, local, blend, read_off],
        "sir_uv_no_climate": [
            network,
            local,
            blend,
            t("In this run the weather was left out."),
            read_off,
        ],
        "pretrained": [network, read_off],
        "local": [local, read_off],
        "study_svr": [
            t("The forecast follows the B that the SVR below predicts, if the coming weather is normal.")
        ],
        "seasonal": [t("The forecast is the mean of the same season in earlier years.")],
        "flat": [t("The forecast repeats the newest count.")],
    }
    if t.period != WEEK and forecaster.startswith("sir_uv"):
        sentences[forecaster] = [each for each in sentences[forecaster] if each not in (local, blend)]
    group = t("In a group, the sum is forecast in this way, and each location mostly as a share of it.")
    return sentences.get(forecaster, []) + [group] * (has_groups and forecaster not in ("seasonal", "flat"))


def how_threshold(alerts: AlertSettings, t: Language) -> str:
    season = t("The threshold comes from the same season in up to {years} earlier years.", years=alerts.years)
    if alerts.channel != "bounded":
        return season
    bounds = t(
        "So that a few cases in the low season do not pass it, it lies above {low:g}% of all weeks of up to "
        "{years} years. So that one epidemic does not lift it, it lies above no more than {high:g}%.",
        low=alerts.bounds[0],
        high=alerts.bounds[1],
        years=alerts.bound_years,
    )
    return f"{season} {bounds}"


def how_trends(t: Language) -> str:
    so_far = t.counted(
        "The trend so far compares the last week with the one before.",
        "The trend so far compares the last {n} weeks with the {n} before.",
        t.period.span(3),
    )
    ahead = t.counted(
        "The trend ahead is rising or falling if two forecast paths in three change by a tenth within "
        "a week.",
        "The trend ahead is rising or falling if two forecast paths in three change by a tenth within "
        "{n} weeks.",
        t.period.span(4),
    )
    return f"{so_far} {ahead} " + t("A fall that late reports could explain is not called one.")

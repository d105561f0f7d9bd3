"""Thirty simulated weeks, and ways of writing them down."""

import numpy as np
import pandas as pd

from tests.simulated import weekly_frame

WEEKS = weekly_frame(30, start="2023-01-01").astype({"cases": int})
CASES = WEEKS.cases.tolist()
ALL_CASES = {"all": sum(CASES)}
DAYS = pd.date_range("2023-01-01", periods=28)
RAIN = np.tile([0, 12.7, 0, 25.4, 2.54, 0, 5.08], 4)


def weekly(header, *templates):
    """A row for each template and week. `a` and `b` add up to the cases `n`; `total` is cumulative."""
    rows = [
        template.format(
            day=f"{day:%F}",
            end=f"{day + pd.Timedelta(days=6):%F}",
            week=week,
            n=n,
            a=n // 3,
            b=n - n // 3,
            x=n % 7,
            big=n + 900 + week % 5,
            total=sum(CASES[:week]),
        )
        for week, (day, n) in enumerate(zip(WEEKS.week_start, CASES, strict=True), 1)
        for template in templates
    ]
    return "\n".join([header, *rows])


def daily(header, *templates):
    """Four weeks of 45.72 mm and 28 °C."""
    rows = [
        template.format(
            day=day, mm=rain, inch=round(rain / 25.4, 2), m=rain / 1000, half=rain / 2, c=28, f=82.4, k=301.15
        )
        for day, rain in zip(DAYS, RAIN, strict=True)
        for template in templates
    ]
    return "\n".join([header, *rows])

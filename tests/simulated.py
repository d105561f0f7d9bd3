"""Simulated inputs for tests."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

# A line of settings for runs whose figures of the method no test looks at. They are slow to draw.
NO_FIGURES = "report.method_figures = 0\n"


def weekly_frame(weeks=200, level=100, seed=0, start="2018-01-07", location=None):
    """Seasonal weather, and Poisson counts that follow the rain by about two months."""
    rng = np.random.default_rng(seed)
    phase = 2 * np.pi * np.arange(weeks) / 52.18
    drift = np.convolve(rng.normal(0, 0.05, weeks + 29), np.ones(30), "valid")
    frame = pd.DataFrame(
        {
            "week_start": pd.date_range(start, periods=weeks, freq="7D"),
            "cases": rng.poisson(level * np.exp(0.8 * np.sin(phase - 1) + drift)).astype(float),
            "rainfall_mm": np.round(rng.gamma(4, 10 * (1.2 + np.sin(phase))), 1),
            "temperature_c": np.round(28 - np.cos(phase) + rng.normal(0, 0.4, weeks), 2),
            "humidity_pct": np.round(76 + 5 * np.sin(phase) + rng.normal(0, 2, weeks), 1),
        }
    )
    return frame if location is None else frame.assign(location=location)


def write(path, content, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False)
    path.write_bytes(content.encode(encoding))
    return path


def workbook(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    path.parent.mkdir(parents=True, exist_ok=True)
    book.save(path)
    return path


def counts(dataset):
    """Cases by location and first day, with None for a missing week."""
    return {
        (row.location, f"{row.week_start:%Y-%m-%d}"): None if np.isnan(row.cases) else row.cases
        for row in dataset.weekly.itertuples()
    }


def said(result):
    return "\n".join(str(note) for note in result.notes)


def districts(count, weeks):
    """Cases for small districts D0, D1, ... that share one epidemic, and their one station's climate."""
    whole, rng = weekly_frame(weeks, 1000), np.random.default_rng(0)
    parts = [
        whole[["week_start"]].assign(
            location=f"D{n}", cases=rng.poisson(whole.cases * 0.002 * (n + 1)).astype(float)
        )
        for n in range(count)
    ]
    return pd.concat(parts, ignore_index=True), whole.drop(columns="cases")


def monthly_frame(months=72, level=400, seed=0, location=None):
    """`weekly_frame`, summed by calendar month from January 2012."""
    weeks = weekly_frame(round(months * 4.35) + 2, level / 4.35, seed, start="2012-01-01").set_index(
        "week_start"
    )
    by_month = weeks.resample("D").ffill().resample("MS")
    frame = by_month.mean().assign(**(by_month[["cases", "rainfall_mm"]].sum() / 7).round()).round(2)
    frame = frame[:months].rename_axis("month_start").reset_index()
    return frame if location is None else frame.assign(location=location)


def weather_driven(weeks=416, seed=0, variable="temperature_c", lag=9, effect=0.0, level=200, more=0.0):
    """Cases whose B is higher by `effect` for each unit of a variable's anomaly `lag` weeks before.

    Weather and B each have a season and a slow drift of their own, and large outbreaks hold themselves back.
    `more` is added to that variable's anomaly in the last 12 weeks.
    """
    rng, total = np.random.default_rng(seed), weeks + 60
    phase = 2 * np.pi * np.arange(total) / 52.18

    def drift(memory):
        return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=total))

    wet, usual_rain = drift(0.8), 40 * (1.3 + np.sin(phase))
    anomalies = {
        "rainfall_mm": usual_rain * (rng.gamma(4, 0.25, total) * np.exp(0.3 * wet - 0.045) - 1),
        "temperature_c": 0.4 * drift(0.93) + 0.3 * drift(0) - 0.15 * wet,
        "humidity_pct": 2 * wet + 2 * drift(0.6),
    }
    anomalies[variable][-12:] += more
    pushed = 0.03 * np.sin(phase + 0.6) + 0.025 * drift(0.8) + effect * np.roll(anomalies[variable], lag)
    logs = np.zeros(total)
    for week in range(1, total):
        rate = 0.8084 + (pushed[week - 1] + pushed[week]) / 2 - 0.02 * logs[week - 1]
        logs[week] = logs[week - 1] + 0.7 * ((rate / 0.8084) ** 2 - 1)
    usual = {
        "rainfall_mm": usual_rain,
        "temperature_c": 28 - np.cos(phase),
        "humidity_pct": 76 + 5 * np.sin(phase),
    }
    columns = {name: (usual[name] + anomalies[name]).round(2) for name in usual}
    columns["cases"] = rng.poisson(level * np.exp(logs) * rng.gamma(80, 1 / 80, total)).astype(float)
    return pd.DataFrame(columns)[60:].assign(
        week_start=pd.date_range(end="2024-12-22", periods=weeks, freq="7D")
    )

import numpy as np
import pandas as pd
import pytest

from denguecast import Settings, read_inputs
from denguecast.services import http
from denguecast.services.open_meteo import fill_climate
from tests.simulated import said, weekly_frame


def era5(query):
    days = pd.date_range(query["start_date"], query["end_date"])
    values = {"temperature_2m_mean": 26.0, "precipitation_sum": 2.0, "relative_humidity_2m_mean": 80}
    return {
        "daily": {"time": [f"{day:%F}" for day in days]}
        | {k: [values[k]] * len(days) for k in query["daily"].split(",")}
    }


@pytest.fixture
def fill(mock_service, tmp_path):
    mock_service.reply = era5
    frame = weekly_frame(40).assign(rainfall_mm=28.0, temperature_c=28.5, humidity_pct=75.0)
    frame.iloc[-3:, 2:] = np.nan

    def run(enabled=True):
        settings = Settings(
            open_meteo={"enabled": enabled, "url": mock_service.url, "position": [-6.2, 106.8]}
        )
        return fill_climate(read_inputs(frame), settings, tmp_path)

    return run


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(http.time, "sleep", waited.append)
    return waited


def test_nothing_is_fetched_unless_asked(fill, mock_service):
    assert fill(enabled=False).weekly.rainfall_mm.isna().sum() == 3 and not mock_service.requests


def test_missing_weeks_are_adjusted_to_the_station_marked_and_cached(fill, mock_service):
    weekly = fill().weekly
    assert weekly.iloc[-1, 3:6].tolist() == [28, 28.5, 75]
    assert weekly.rainfall_source.tolist() == ["file"] * 37 + ["open_meteo"] * 3
    pd.testing.assert_frame_equal(fill().weekly, weekly)
    assert [request["models"] for request in mock_service.requests] == ["era5"]


def test_a_busy_service_is_retried_with_backoff(fill, mock_service, waits):
    mock_service.statuses = [429, 504]
    assert fill().weekly.rainfall_mm.notna().all() and waits == [2, 4]


@pytest.mark.parametrize(("status", "requests"), [(503, 4), (400, 1)])
def test_if_it_stays_down_the_run_goes_on_and_says_so(fill, mock_service, waits, status, requests):
    mock_service.statuses = [status] * 9
    dataset = fill()
    assert dataset.weekly.rainfall_mm.isna().sum() == 3 and f"HTTP {status}" in said(dataset)
    assert len(mock_service.requests) == requests

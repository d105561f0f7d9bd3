from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from denguecast import Settings, read_inputs
from denguecast.ingest import gazetteer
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

    def run(enabled=True, query=""):
        settings = Settings(
            open_meteo={"enabled": enabled, "url": mock_service.url + query, "position": [-6.2, 106.8]}
        )
        return fill_climate(read_inputs(frame), settings, tmp_path)

    return run


@pytest.fixture
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(http, "time", SimpleNamespace(sleep=waited.append, monotonic=lambda: sum(waited)))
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


@pytest.mark.parametrize(
    ("status", "requests", "words"),
    [(503, 4, "did not answer"), (400, 1, "refused the request"), (429, 4, "next run fetches the rest")],
)
def test_if_it_stays_down_the_run_goes_on_and_says_so(fill, mock_service, waits, status, requests, words):
    mock_service.statuses = [status] * 9
    dataset = fill()
    assert dataset.weekly.rainfall_mm.isna().sum() == 3 and f"HTTP {status}" in said(dataset)
    assert len(mock_service.requests) == requests
    assert words in said(dataset) and ("did not answer" in said(dataset)) == (status == 503)


@pytest.mark.parametrize(
    ("blank", "filled"),
    [
        (lambda daily: {name: [] for name in daily}, 0),
        (lambda daily: {name: [None] * len(daily["time"]) for name in daily if name != "time"}, 0),
        (lambda daily: {"precipitation_sum": [None] * len(daily["time"])}, 3),
    ],
    ids=["no days", "all null", "no rain"],
)
def test_an_empty_reply_is_warned_of_and_asked_for_again(fill, mock_service, tmp_path, blank, filled):
    mock_service.reply = lambda query: {"daily": (daily := era5(query)["daily"]) | blank(daily)}
    dataset = fill()
    assert [note.kind for note in dataset.notes if "was empty" in str(note)] == ["warning"]
    assert dataset.weekly.temperature_source.eq("open_meteo").sum() == filled
    assert not list(tmp_path.glob("*.json"))
    mock_service.reply = era5
    dataset = fill()
    assert dataset.weekly.rainfall_mm.notna().all() and "was empty" not in said(dataset)


def test_the_key_is_sent_and_the_servers_reason_is_shown_without_it(fill, mock_service):
    mock_service.reply = lambda query: (
        400,
        {"error": True, "reason": f"The API key {query['apikey']} is invalid"},
    )
    said_so = said(fill(query="?apikey=s3cret%2B&temperature_unit=fahrenheit"))
    assert "HTTP 400: The API key ... is invalid" in said_so and "s3cret" not in said_so
    (request,) = mock_service.requests
    assert (
        request["apikey"] == "s3cret+" and request["models"] == "era5" and "temperature_unit" not in request
    )


@pytest.mark.parametrize(
    ("reason", "expected"),
    [
        ("Minutely API request limit exceeded.", [60, 60, 60]),
        ("Too many concurrent requests", [2, 4, 60]),
        ("Daily API request limit exceeded.", []),
    ],
)
def test_a_429_is_waited_out_if_a_minute_can_help(fill, mock_service, waits, reason, expected):
    mock_service.reply = lambda _: (429, {"error": True, "reason": reason})
    assert reason in said(fill()) and waits == expected


def without_weather(names, weeks=60):
    return pd.concat(
        weekly_frame(weeks, location=name)[["location", "week_start", "cases"]] for name in names
    )


def test_twenty_positions_are_paced_within_the_limit(mock_service, waits, tmp_path):
    charged = []

    def limited(query):
        charged.append((sum(waits), len(pd.date_range(query["start_date"], query["end_date"])) / 14 * 3 / 10))
        assert sum(cost for at, cost in charged if at > sum(waits) - 60) <= 600
        return era5(query)

    mock_service.reply = limited
    positions = {f"place {n}": [-6, 100 + n] for n in range(20)}
    settings = Settings(open_meteo={"enabled": True, "url": mock_service.url, "positions": positions})
    weekly = fill_climate(read_inputs(without_weather(positions, 260)), settings, tmp_path).weekly
    assert weekly.rainfall_mm.notna().all() and len(mock_service.requests) == len(charged)
    assert sum(waits) == 60 * (sum(cost for _, cost in charged) // 600) > 0


def test_known_places_need_no_weather_file_and_no_position(mock_service, tmp_path):
    mock_service.reply = era5
    settings = Settings(open_meteo={"enabled": True, "url": mock_service.url})
    dataset = fill_climate(
        read_inputs(without_weather(["Kec. Koja", "Cilincing", "Tebet"])), settings, tmp_path
    )
    assert set(dataset.weekly.temperature_source) == {"open_meteo"}
    assert {request["latitude"] for request in mock_service.requests} == {"-6.13", "-6.26"}
    assert "built-in position of Jakarta Utara" in said(dataset)
    assert [note for note in dataset.notes if note.kind == "warning"] == []


@pytest.mark.parametrize(
    ("parents", "areas"),
    [
        ({"Jabar": None}, ["Jawa Barat"]),
        ({"Koja": None}, ["Jakarta Utara"]),
        ({"Cipayung": "Kota Depok"}, []),
        ({"Kota Makasar": None}, []),
        ({"Cipayung": None, "Beji": None, "Sawangan": None}, []),
        (
            {"Cipayung": "Jaktim", "Beji": "Depok", "Tebet": "DKI Jakarta"},
            ["Jakarta Timur", "Jakarta Selatan"],
        ),
    ],
)
def test_a_namesake_gets_no_position(parents, areas):
    assert [area for area, _ in gazetteer.known_positions(parents).values()] == areas


def test_every_known_area_has_a_position_that_agrees_with_its_tile():
    for _, listed in gazetteer._lists():
        areas = {area.name: area for area in listed.values()}
        found = gazetteer.known_positions(dict.fromkeys(areas))
        assert set(found) == set(areas)
        north, east = np.array([found[name][1] for name in areas]).T
        assert north.min() > -11 and north.max() < 6 and east.min() > 95 and east.max() < 141
        assert np.corrcoef(north, [area.row for area in areas.values()])[0, 1] < -0.6
        assert np.corrcoef(east, [area.column for area in areas.values()])[0, 1] > 0.5

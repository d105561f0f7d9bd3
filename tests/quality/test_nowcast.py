"""Late reports, on simulated delays."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from denguecast.quality.nowcast import learn_delays

from denguecast import Settings, get_forecaster, make_forecast, read_inputs
from denguecast.forecast.doubted_origins import fit_alone
from denguecast.quality.believing import believed
from denguecast.store.history import cases_of
from tests.simulated import weekly_frame

COMPLETENESS = np.array([0.4, 0.7, 0.9, 1.0])
FINAL = weekly_frame(270, 2000)
ARRIVED = np.array(
    [
        np.random.default_rng(w).multinomial(n, np.diff(COMPLETENESS, prepend=0)).cumsum()
        for w, n in enumerate(FINAL.cases)
    ]
)


def as_known(weeks):
    ages = np.minimum(np.arange(weeks)[::-1], 3)
    return FINAL[:weeks].assign(location="all", cases=ARRIVED[np.arange(weeks), ages].astype(float))


def believed_after(tables, settings=None):
    """The newest table's one place, with the others as earlier runs had them."""
    dataset = read_inputs(tables[-1])
    record = replace(dataset.record, statements=dataset.record.statements[:0])
    for table in tables:
        record = record.restated(
            cases_of(table), day := table.week_start.max().date() + timedelta(days=8), "run"
        )
    return believed(dataset.places, settings or Settings(), record, day)[0][0]


def next_weeks(place):
    origin = len(place.cases) - 1
    return (
        fit_alone(place, get_forecaster("sir_uv"), np.array([origin]), 12, Settings())
        .predict(origin, 1000)
        .cases[:, 1]
    )


def test_delays_are_learned_from_a_few_snapshots():
    snapshots = [cases_of(as_known(weeks)) for weeks in range(264, 270)]
    learned = learn_delays(read_inputs(as_known(270)).places, snapshots, 8).completeness["all"]
    np.testing.assert_allclose(learned, [*COMPLETENESS, 1, 1, 1, 1], atol=0.03)


@pytest.mark.parametrize(
    ("earlier_runs", "settings"), [(8, Settings()), (0, Settings(reporting={"distrust_weeks": 3}))]
)
def test_a_late_report_no_longer_reads_as_a_decline(earlier_runs, settings):
    late, final = read_inputs(as_known(270)).places, read_inputs(FINAL).places
    completed = believed_after([as_known(weeks) for weeks in range(270 - earlier_runs, 271)], settings)
    naive, corrected, informed = next_weeks(late[0]), next_weeks(completed), next_weeks(final[0])
    assert np.median(naive) < 0.6 * np.median(informed)
    assert np.median(corrected) == pytest.approx(np.median(informed), rel=0.2)
    assert np.log(corrected).std() > np.log(informed).std()
    assert completed.reported_cases[-1] == late[0].cases[-1] < 0.6 * completed.believed.cases[-1]


def test_reports_that_were_never_revised_are_left_alone():
    place = believed_after([FINAL[:weeks].assign(location="all") for weeks in range(262, 271)])
    assert place.newest_variance == 0 and place.settled.tolist() == FINAL.cases.tolist()


def test_an_unsent_report_is_not_completed_into_a_collapse():
    known = as_known(270)
    known.loc[269, "cases"] = 0
    place = believed_after([*map(as_known, range(262, 270)), known])
    assert np.median(next_weeks(place)) > FINAL.cases[268] / 2


def test_the_old_weeks_of_a_location_that_is_behind_are_not_raised():
    frame = pd.concat([as_known(270).assign(location="A"), as_known(240).assign(location="B")])
    raised = (
        make_forecast(frame, Settings(reporting={"distrust_weeks": 4}))
        .tables["believed"]
        .query("doubt == 'arriving'")
    )
    assert set(raised.location) == {"A"}


def test_snapshots_improve_on_judging_alone():
    alone, learned = (believed_after([*map(as_known, range(n, 271))]).believed.cases[-3:] for n in (270, 262))
    assert np.abs(learned - FINAL.cases[-3:]).sum() < np.abs(alone - FINAL.cases[-3:]).sum() / 3

"""The Arrow schema of every table. `docs/tables.md` says what the columns mean."""

import pyarrow as pa


def _schema(*groups: tuple[pa.DataType, str]) -> pa.Schema:
    return pa.schema([(name, kind) for kind, names in groups for name in names.split()])


TEXT, DATE, NUMBER, WHOLE, FLAG = pa.string(), pa.date32(), pa.float64(), pa.int32(), pa.bool_()

SCHEMAS = {
    "weekly": _schema(
        (TEXT, "location"),
        (DATE, "week_start"),
        (NUMBER, "cases rainfall_mm temperature_c humidity_pct"),
        (FLAG, "is_cases_filled is_rainfall_filled is_temperature_filled is_humidity_filled"),
    ),
    "biting_rate": _schema(
        (TEXT, "location"),
        (DATE, "week_start"),
        (NUMBER, "cases_smoothed biting_rate biting_rate_svr r_effective"),
        (NUMBER, "biting_rate_full biting_rate_svr_full"),
        (FLAG, "is_floored is_clipped is_long_gap is_population_too_small"),
    ),
    "held_out": _schema((TEXT, "location"), (DATE, "week_start"), (NUMBER, "biting_rate_svr I")),
    "simulation": _schema(
        (TEXT, "location"), (DATE, "week_start"), (TEXT, "driver system"), (NUMBER, "S I R U V")
    ),
    "metrics": _schema((TEXT, "location stage protocol metric"), (NUMBER, "value")),
    "importance": _schema(
        (TEXT, "location variable"),
        (WHOLE, "lag_from_weeks lag_to_weeks"),
        (NUMBER, "rmse_increase"),
    ),
}

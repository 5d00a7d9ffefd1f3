"""Forecasts, long and wide."""

import numpy as np
import pytest

from skillopt import InputError
from skillopt.files.forecast.intervals import labels
from skillopt.files.forecast.reader import read_forecast


@pytest.fixture
def read(tmp_path):
    def read_text(text, columns=None, **arguments):
        (path := tmp_path / "forecast.csv").write_text(text, encoding="utf-8")
        return read_forecast(path, ["billing", "repairs"], columns, **arguments)

    return read_text


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (
            "Start,Queue,Calls,AHT (s)\n2024-01-31 08:30,billing,30,\n2024-01-31 08:00,Billing,10,240\n"
            "2024-01-31 08:00,REPAIRS,20,\n2024-01-31 08:30,repairs,0,\n2024-01-31 08:30,Total,30,\n",
            None,
        ),
        (
            "\ufeffFECHA;HORA;TMO_BILLING;Q_LLAMADAS_BILLING;Q_LLAMADAS_REPAIRS;Q_LLAMADAS_GENERAL\n"
            "31-01-2024;8:00:00;240;10;20;30\n31-01-2024;8:30:00;;30;;30\n",
            None,
        ),
        (
            "Date,Interval,billing per hour,repairs per hour,billing AHT\n"
            "1/31/24,08:00-08:30,20,40,4:00\n1/31/24,08:30-09:00,60,0,\nTotal,,80,40,\n",
            None,
        ),
        (
            "when,b,r,t (min)\n2024-01-31 08:00:00.000,10,20,4\n2024-01-31 08:30:00.000,30,0,0\n",
            {"start": "when", "billing": "b", "calls.repairs": "r", "handle.billing": "t"},
        ),
    ],
)
def test_every_form_gives_the_same_forecast(read, text, columns):
    forecast = read(text, columns)
    assert labels(forecast.starts, forecast.dated) == ["2024-01-31 08:00", "2024-01-31 08:30"]
    assert (forecast.interval_seconds, forecast.calls.tolist()) == (1800, [[10, 20], [30, 0]])
    np.testing.assert_array_equal(forecast.handle_seconds, [[240, np.nan], [np.nan, np.nan]])


def test_total_calls_are_split_in_the_models_shares(read):
    forecast = read("time,calls,aht\n8:00,40,200\n8:15,80,\n", shares=[3, 1])
    assert (forecast.calls.tolist(), forecast.overall_handle_seconds[0]) == ([[30, 10], [60, 20]], 200)
    assert labels(forecast.starts, forecast.dated) == ["08:00", "08:15"]
    assert "split in the model's shares" in forecast.warnings[0]


def test_gaps_are_named_and_nights_are_counted(read):
    hours = [(1, 9), (1, 10), (1, 11), (1, 12), (2, 9), (2, 12)]
    rows = "".join(f"2024-02-0{day} {hour}:00,1,1\n" for day, hour in hours)
    gaps, nights = read(f"start,billing,repairs\n{rows}2024-02-03 9:00,,\n").warnings
    assert (
        "3 intervals missing, and not staffed: 2024-02-02 10:00 to 2024-02-02 11:00 and 2024-02-03 09:00"
        in gaps
    )
    assert "40 intervals missing at times that no day has" in nights


def test_blanks_and_unused_columns_are_reported(read):
    blank, unused = read("time,billing,repairs,sales\n8:00,1,1,5\n9:00,1,,5\n").warnings
    assert "read as 0, from repairs at 09:00" in blank
    assert "not used: 'sales'" in unused


def test_a_lone_interval_needs_its_length(read):
    with pytest.raises(InputError, match="--interval"):
        read("time,billing,repairs\n8:00,1,1\n")
    assert read("time,billing,repairs\n8:00,1,1\n", interval="15min").interval_seconds == 900


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,billing,repairs\n8:00,1,1\n9:00,1,1\n8:00,2,2", "line 4: this interval is also on line 2"),
        ("time,billing,repairs\n8:00,1,1\n8:30,1,1\n9:00,1,1\n9:45,1,1", "line 5.*45 min after"),
        ("time,billing,repairs\n8:00,1,-1\n9:00,1,1", "line 2: '-1'.*negative"),
        ("time,billing\n8:00,1\n9:00,1", "--column calls.repairs=HEADER"),
        (
            "time,queue,calls\n8:00,billing,1\n9:00,repair,1",
            "the forecast has 'repair', but the model has repairs",
        ),
        ("start,billing,repairs\n01/02/2024 8:00,1,1\n01/02/2024 9:00,1,1", "--dates day-first"),
        ("date,billing,repairs\n2024-02-01,1,1\n2024-02-02,1,1", "--interval"),
    ],
)
def test_a_doubtful_forecast_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)

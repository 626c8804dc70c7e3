import time
from contextlib import suppress
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.errors import FedtuiError
from fedtui.request.duration import countdown, format_duration, local_time, parse_duration
from tests.support.samples import NOW

SPELLINGS = {
    "900": 900,
    "15m": 900,
    "1h30m": 5400,
    "1.5h": 5400,
    "2 hours": 7200,
    "1d": 86400,
    "PT2H": 7200,
    "p1dt30m": 88200,
    " 1 Hour, 5 mins ": 3900,
}


@pytest.mark.parametrize(("text", "seconds"), SPELLINGS.items())
def test_each_spelling_is_read_in_any_case(text, seconds):
    assert {parse_duration(each) for each in (text, text.upper(), text.lower())} == {seconds}


@pytest.mark.parametrize("text", ["", "h", "-1h", "1.5", "1h1h", "30m1h", "P", "PT", "P1M", "1,5h", "٩٠٠", "9" * 5000])
def test_anything_else_is_refused_with_examples(text):
    with pytest.raises(FedtuiError, match="15m"):
        parse_duration(text)


@given(st.integers(0, 10**7))
def test_formatting_round_trips(seconds):
    assert parse_duration(format_duration(seconds)) == seconds


@given(st.text("0123456789.,dhmspPT ours"))
def test_no_text_crashes_it(text):
    with suppress(FedtuiError):
        assert parse_duration(text) >= 0


def test_the_countdown_stops_at_zero():
    assert [countdown(7182.9), countdown(-5)] == ["1:59:42", "0:00:00"]


def test_local_time_names_the_day_unless_it_is_today(monkeypatch):
    monkeypatch.setenv("TZ", "CET-1")
    time.tzset()
    assert [local_time(NOW + timedelta(hours=hours), NOW) for hours in (2, 12)] == ["17:00 CET", "16 Jan 03:00 CET"]

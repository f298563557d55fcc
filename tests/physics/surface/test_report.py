from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecaster_app.physics.surface.report import (
    NO_REPORTS,
    SurfaceReport,
    SurfaceReports,
    numbered,
)

START = datetime(2021, 2, 6, tzinfo=UTC)
KEYS = st.lists(st.tuples(st.integers(0, 9), st.sampled_from("CAB")), max_size=20)


def at(minute):
    return START + timedelta(minutes=minute)


def made(keys, source="made"):
    return SurfaceReports.of(
        SurfaceReport(source, name, at(minute), 52, 5) for minute, name in keys
    )


@given(KEYS, KEYS)
def test_joined_reports_are_sorted_by_time_and_station_and_know_their_files(one, other):
    reports = SurfaceReports.joined([made(one, "one"), made(other, "other")])
    assert [(r.time, r.station) for r in reports] == [(at(m), n) for m, n in sorted(one + other)]
    assert reports.take(reports.by_source.get("other", slice(0))) == made(other, "other")


def test_many_names_are_numbered_as_numpy_does():
    names = np.random.default_rng(0).integers(0, 30_000, 25_001).astype(str)
    distinct, numbers = np.unique(names, return_inverse=True)
    np.testing.assert_equal(numbered(names.astype(object)), (distinct.tolist(), numbers))


@given(KEYS, st.floats(0, 9), st.floats(0, 9))
def test_a_span_includes_both_its_ends(keys, first, last):
    inside = [key for key in keys if at(first) <= at(key[0]) <= at(last)]
    assert made(keys).between(at(first), at(last)) == made(inside)


def test_a_cut_copies_nothing_and_equals_the_same_cut_only():
    reports = made([(0, "A"), (1, "A"), (2, "A")])
    early = reports.between(None, at(1))
    assert np.shares_memory(early.latitude, reports.latitude)
    assert early == reports.between(None, at(1.5)) != reports.between(at(1), None)
    assert reports.between(None, at(-1)) == NO_REPORTS


def test_the_wet_bulb_takes_the_standard_pressure_where_none_is_reported():
    from metpy.calc import wet_bulb_temperature
    from metpy.units import units

    high = SurfaceReports.of([SurfaceReport("made", "A", START, 46, 8, 3000, 5, -10)])
    expected = wet_bulb_temperature(701 * units.hPa, 5 * units.degC, -10 * units.degC)
    assert high.wet_bulb_c[0] == pytest.approx(expected.m, abs=0.05)

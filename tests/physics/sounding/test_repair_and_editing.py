import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecaster_app.physics.sounding import editing, thermodynamics
from forecaster_app.physics.sounding.profile import Origin
from forecaster_app.physics.sounding.repair import build_sounding
from forecaster_app.physics.types import ForecasterError
from tests.builders import CASE_1, CASE_2, resampled, saturated


@given(st.permutations(CASE_1))
def test_levels_in_any_order_give_the_same_profile_or_name_a_descent(points):
    sounding = saturated(points)
    if not any("descent" in note for note in sounding.repairs):
        assert sounding.temperature_c.tolist() == [t for _, t in CASE_1]


def test_the_descent_after_the_burst_is_left_out():
    sounding = saturated([*CASE_2, (350, -30), (550, -5), (800, 15), (950, 20)])
    assert sounding.temperature_c.max() == 4
    assert any("descent" in note for note in sounding.repairs)


def test_significant_levels_listed_after_the_standard_ones_are_no_descent():
    sounding = saturated(
        [(1000, 1), (850, -3), (700, -9), (500, -26), (930, 5), (880, 2), (600, -17)]
    )
    assert len(sounding.pressure_hpa) == 7


def test_a_repeated_pressure_keeps_its_first_value():
    sounding = saturated([(1000, 4), (900, 2), (900, 9), (800, -1)])
    assert sounding.temperature_c.tolist() == [4, 2, -1]
    assert "1 repeated pressure merged." in sounding.repairs


def test_a_dew_point_slightly_too_high_is_lowered_and_one_far_too_high_dropped():
    sounding = saturated(CASE_2[:3], depression=np.array([-0.3, -9, 2]))
    np.testing.assert_array_equal(sounding.dewpoint_c, [4, np.nan, -11])


def test_levels_under_a_marked_surface_are_left_out():
    columns = {"pressure_hpa": [1000, 950, 900], "temperature_c": [9, 1, -2]}
    assert build_sounding(Origin(), columns, surface_hpa=950).temperature_c[0] == 1


def test_one_level_is_no_sounding():
    with pytest.raises(ForecasterError, match="fewer than two"):
        saturated([(1000, 4)])


@pytest.mark.parametrize("dewpoint", [False, True])
def test_an_edit_gives_the_wet_bulb_of_a_fresh_calculation(dewpoint):
    original = saturated(resampled(CASE_2, 1), depression=3)
    edited = editing.shift(original, 900, -2, dewpoint)
    fresh = thermodynamics.wet_bulb_c(edited.pressure_hpa, edited.temperature_c, edited.dewpoint_c)
    assert edited.wet_bulb_c == pytest.approx(fresh, abs=1e-3)
    assert edited.wet_bulb_c[100] < original.wet_bulb_c[100] - 0.5
    assert edited.origin.provenance == "edited"


def test_a_new_surface_fades_out_alike_on_coarse_and_fine_profiles():
    coarse, fine = (
        editing.with_surface(saturated(p), -1, -2) for p in (CASE_2, resampled(CASE_2, 1))
    )
    assert (coarse.temperature_c[0], coarse.dewpoint_c[0]) == (-1, -2)
    for level in (985, 950):
        assert coarse.temperature_at_c(level) == pytest.approx(
            fine.temperature_at_c(level), abs=0.1
        )

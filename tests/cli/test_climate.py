import csv
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """Twelve years at nine stations, with rain, snow and temperature."""
    random = np.random.default_rng(0)
    days = pd.date_range("2001-01-01", "2012-12-31")
    common = random.gamma(0.3, 8, len(days))
    cold = 9 - 8 * np.cos(2 * np.pi * days.day_of_year / 365) + random.normal(0, 3, len(days))
    frames = [
        pd.DataFrame({
            "station": f"S{n}", "date": days, "lat": 52 + n // 3 / 10, "lon": 5 + n % 3 / 10,
            "rain_mm": (common * random.lognormal(0, 0.2, len(days))).round(1),
            "snow_depth_cm": np.round(np.where(cold + n / 5 < 0, common * random.random(len(days)), 0)),
            "temperature_c": np.round(cold + n / 5, 1),
        })
        for n in range(9)
    ]  # fmt: skip
    path = tmp_path_factory.mktemp("climate") / "network.csv"
    pd.concat(frames).to_csv(path, index=False)
    return path


def check_levels(result, unit):
    assert result["return_levels"]
    for row in result["return_levels"]:
        assert list(row) == ["return_period_years", "value", "unit", "low", "high"]
        assert row["unit"] == unit and row["low"] <= row["value"] <= row["high"]


@pytest.mark.parametrize(("quantity", "unit"), [("snow", "cm"), ("areal", "mm")])
def test_every_table_of_a_network_is_filled(run_json, network, quantity, unit):
    result = run_json("climate", quantity, network)
    check_levels(result, unit)
    assert [name for name, rows in result["tables"].items() if not rows] == []


@pytest.mark.parametrize(("quantity", "unit"), [("rain", "mm"), ("wind", "m/s")])
def test_the_simulated_record_fills_every_table_and_is_labelled(run_json, quantity, unit):
    result = run_json("climate", quantity, "--simulated")
    check_levels(result, unit)
    assert all(result["tables"].values())
    assert result["simulated"] and "simulated" in result["warnings"][0]


def test_rain_levels_are_scipys_gumbel_on_pandas_maxima(run_json, network):
    frame = pd.read_csv(network, parse_dates=["date"]).query("station == 'S4'").set_index("date")
    maxima = frame.rain_mm.rolling(3).sum().resample("YE").max()
    expected = stats.gumbel_r.isf(1 / 50, *stats.gumbel_r.fit(maxima))
    given = "climate", "rain", network, "--station", "s4", "--table", "maxima"
    result = run_json(*given, "--duration", "3d", "--return-period", 50)
    assert result["return_levels"][0]["value"] == pytest.approx(expected, rel=1e-4)
    assert any("far past the record" in text for text in result["warnings"])
    period = run_json(*given, "--duration", "3d", "--amount", expected)["amount"]
    assert period["return_period_years"] == pytest.approx(50, rel=0.01)
    assert run_json(*given, "--amount", expected - 0.1, "--return-period", 50)["duration_h"] == 72


def test_a_rectangle_and_the_same_polygon_agree_and_sparseness_is_said(run_json, network, tmp_path):
    ring = [[5.05, 52.05], [5.15, 52.05], [5.15, 52.15], [5.05, 52.15], [5.05, 52.05]]
    polygon = tmp_path / "area.geojson"
    polygon.write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    one, other = (
        run_json("climate", "areal", network, "--table", "weights", *area)
        for area in (("--rectangle", "52.05,5.05,52.15,5.15"), ("--polygon", polygon))
    )
    assert one["return_levels"] == other["return_levels"]
    assert one["is_sparse"] and "too sparse" in one["warnings"][0]


def test_minutes_give_rains_but_no_return_levels(run_json, tmp_path):
    times = pd.date_range("2020-01-01", periods=3000, freq="5min")
    path = tmp_path / "gauge.csv"
    pd.DataFrame({"time": times, "rain_mm": np.tile([0] * 97 + [1, 2, 0], 30)}).to_csv(
        path, index=False
    )
    result = run_json("climate", "rain", path)
    assert result["return_levels"] == [] and "less than a year" in result["warnings"][0]
    assert len(result["tables"]["rains"]) == 30
    assert result["tables"]["rains"][0]["peak_mm_h"] == 24
    assert len({row["sample"] for row in result["tables"]["intensities"]}) == 3


def test_tables_and_the_picture_are_saved(run, tmp_path):
    result = run(
        "climate",
        "snow",
        "--simulated",
        "--table",
        "all",
        "--csv",
        tmp_path / "out",
        "--plot",
        tmp_path / "a.png",
    )
    assert result.exit_code == 0 and "Once in 10 years" in result.stdout
    with (tmp_path / "out" / "return_levels.csv").open() as file:
        assert len(list(csv.DictReader(file))) == 6
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        (("wind",), 1, "holds no wind"),
        (("rain", "--duration", "2h"), 1, "no totals over 2 h"),
        (("rain", "--station", "nowhere"), 1, "no station 'nowhere'"),
        (("areal", "--rectangle", "5,52,6,53"), 1, "swapped"),
        (("rain", "--duration", "2"), 2, "not a duration"),
        (("rain", "--return-period", "0"), 2, "not between"),
        (("rain", "--table", "x"), 2, "no table 'x'"),
    ],
)
def test_what_cannot_be_answered_is_said(run, network, arguments, code, said):
    result = run("climate", *arguments, network)
    assert result.exit_code == code and said in result.stderr
    assert code == 2 or network.name in result.stderr


def test_real_gaps_are_listed_and_not_counted_as_dry(run_json, data):
    result = run_json(
        "climate", "rain", data / "climate" / "neerslaggeg_DWINGELO_327.zip", "--table", "maxima"
    )
    assert set(range(1893, 1912)) <= set(result["years_left_out"])
    assert min(row["maximum_mm"] for row in result["tables"]["maxima"]) > 10


@pytest.mark.parametrize(
    ("quantity", "name", "unit"),
    [
        ("snow", "SD_STAID000242.txt.gz", "cm"),
        ("snow", "neerslaggeg_OLDEBROEK_336.txt.gz", "cm"),
        ("rain", "uurgeg_290_2021-2030.txt.gz", "mm"),
        ("wind", "cesar_tower_meteo_lb1_t10_v1.2_202005.nc", "m/s"),
        ("areal", "ams_gauges_full_period.nc", "mm"),
    ],
)
def test_real_records_give_return_levels(run_json, data, quantity, name, unit):
    check_levels(run_json("climate", quantity, data / "climate" / name), unit)


def test_van_montforts_factor_for_2000_km2_in_autumn_is_the_reports(run_json, data):
    result = run_json(
        "climate", "areal", *sorted((data / "climate").glob("neerslag?.csv.gz")),
        "--rectangle", "51.85,4.6,52.25,5.26", "--season", "autumn", "--table", "reduction_factors",
    )  # fmt: skip
    rows = [r for r in result["tables"]["reduction_factors"] if r["return_period_years"] >= 10]
    assert rows and all(0.87 <= row["van_montfort"] <= 0.92 for row in rows)

"""forecaster changeover"""

from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from forecaster_app.cli import loading, options, output
from forecaster_app.cli.nowcast import given_places, places_options, start_and_lead
from forecaster_app.cli.sounding import origin_result
from forecaster_app.desk.changeover import Joined, NotJoinable
from forecaster_app.desk.desk import Desk
from forecaster_app.desk.sentences import place_answer, urgency
from forecaster_app.desk.winter import first_readable, timestamp
from forecaster_app.io.cases.notebook import Observation
from forecaster_app.io.door import Contents, read_paths
from forecaster_app.io.errors import FileError
from forecaster_app.io.places import read_reports
from forecaster_app.io.radar.cf_writer import write_changeover
from forecaster_app.io.terrain import read_terrain
from forecaster_app.physics.changeover.carried import hours_between
from forecaster_app.physics.changeover.cautions import named_cautions
from forecaster_app.physics.changeover.settings import ChangeoverSettings
from forecaster_app.physics.changeover.sources import USELESS_H, rank_profiles
from forecaster_app.physics.changeover.timeline import PlaceTimeline, call_of, would_fall
from forecaster_app.physics.place import Place
from forecaster_app.physics.precipitation import spells
from forecaster_app.physics.precipitation.calls import Call
from forecaster_app.physics.precipitation.ivens import FITTED_C
from forecaster_app.physics.radar.sequence import RadarSequence
from forecaster_app.physics.types import ForecasterError
from forecaster_app.physics.verification.ptype import TypeScore, observed_call

_USUAL = ChangeoverSettings()


def _place_result(timeline: PlaceTimeline) -> output.Result:
    def when(hour: float | None) -> datetime | None:
        return None if hour is None else timeline.time_at(hour)

    now, place = timeline.now, timeline.place
    result: output.Result = {
        "name": place.name,
        "lat": place.latitude,
        "lon": place.longitude,
        "elevation_m": timeline.elevation_m,
        "rc_mm": now.rc_mm if now else None,
        "fallen_mm": now.fallen_mm if now else None,
        "unknown_h": now.unknown_h if now else None,
        "call": call_of(now),
        "would_fall": would_fall(now),
        "sentence": place_answer(timeline).sentence,
    }
    for name, calls in (("sleet", spells.MELTING), ("snow", (Call.SNOW,))):
        result[f"{name}_from"] = when(spells.first_hour(timeline.spells, *calls))
        result[f"{name}_earliest"], result[f"{name}_latest"] = map(when, timeline.range_h(*calls))
    result["fresh_snow_cm"] = spells.fresh_snow_cm(timeline.spells) if now else None
    result["freezing_rain_mm"] = (
        spells.amount_mm(timeline.spells, Call.FREEZING_RAIN) if now else None
    )
    result["changes"] = [
        {"time": when(spell.start_h), "call": spell.call} for spell in timeline.spells
    ]
    return result


def _report_scores(joined: Joined, reports: list[Observation]) -> tuple[list[output.Result], int]:
    """Return scores for reports up to the start and after it, and how many could not be used."""
    pairs: dict[str, list[tuple[Call, Call]]] = {"analysis": [], "forecast": []}
    for seen in reports:
        hour = hours_between(joined.changeover.start, seen.time)
        observed = observed_call(seen.label)
        called = would_fall(joined.timeline(seen.place).node_at(hour))
        if observed and called is not Call.UNKNOWN:
            pairs["forecast" if hour > 0 else "analysis"].append((observed, called))
    rows = [
        {"method": name, **asdict(TypeScore.of(*zip(*found, strict=True)))}
        for name, found in pairs.items()
        if found
    ]
    return rows, len(reports) - sum(map(len, pairs.values()))


def report(
    desk: Desk, warnings: list[str], as_json: bool, plot: Path | None, title: str = "",
    out: Path | None = None, reports: list[Observation] | None = None,
) -> None:  # fmt: skip
    """Print, and on request save, the changeover of a desk that holds radar and a profile."""
    try:
        joined = desk.products.changeover.joined(desk.state)
    except NotJoinable as error:
        raise ForecasterError(f"{error}; --what-if uses it all the same, labelled so") from error
    assert joined is not None
    field = joined.changeover
    timelines = [joined.timeline(place) for place in joined.places(desk.state)]
    cautions = sorted([*joined.cautions, *named_cautions(timelines)], key=lambda c: c.severity)
    said = [caution.text for caution in cautions]
    said += [*warnings, *(repair for source in field.sources for repair in source.sounding.repairs)]
    result: output.Result = {
        "start": field.start,
        "nowcast_end": field.frames[-1].time,
        "what_if": field.settings.what_if,
        "ground_m": field.ground_m,
        "soundings": [origin_result(source.sounding.origin) for source in field.sources],
        "places": [_place_result(timeline) for timeline in timelines],
    }
    if reports is not None:
        result["scores"], result["reports_left_out"] = _report_scores(joined, reports)
    if out:
        write_changeover(out, field, said)
    if plot:
        output.pictures().save_view(plot, desk, "Winter")

    def describe() -> None:
        used = "; ".join(source.sounding.origin.describe() for source in field.sources)
        output.say(
            title
            or f"{'WHAT-IF. ' * field.settings.what_if}Radar of {field.start:%Y-%m-%d %H:%M} UTC with {used}",
            bold=True,
        )
        order = sorted(range(len(timelines)), key=lambda number: urgency(timelines[number]))
        columns = {
            "name": ("place", ""),
            "rc_mm": ("Rc mm", ".1f"),
            "fallen_mm": ("fallen mm", ".1f"),
        }
        output.print_table(
            [result["places"][n] for n in order],
            **columns,
            sentence=(f"at {field.start:%H:%M} UTC", ""),
        )
        if reports is not None:
            from forecaster_app.cli.verify_ptype import print_scores

            print_scores(result["scores"])
            output.say(
                f"{result['reports_left_out']} reports are left out: another label, or out of reach."
            )

    output.finish(result, said, as_json, describe)


def _add_profiles(
    desk: Desk, soundings: tuple[Path, ...], sequence: RadarSequence, given: dict[str, Any]
) -> list[str]:
    entries, notes = loading.read_soundings(soundings, given["month"], sequence.last.time)
    entries = loading.matching(entries, soundings[0], given["station"], given["time"])
    desk.add(Contents(entries), choose=False)
    if given["what_if"] and desk.state.replay_time:
        # A what-if has no time of its own, so the clock must not hide it.
        desk.update(
            holdings=replace(desk.state.available, soundings=tuple(entries)), replay_time=None
        )
    known = desk.state.available.soundings
    if not known:
        raise FileError(
            loading.named(soundings),
            f"every profile is from after the start, {sequence.last.time:%Y-%m-%d %H:%M} UTC; "
            "--what-if uses one all the same",
        )
    ranked = rank_profiles(known, sequence.grid, sequence.last.time)
    desk.update(chosen=first_readable(ranked or sorted(known, key=lambda entry: -timestamp(entry))))
    return notes


def _add_model(desk: Desk, paths: tuple[Path, ...]) -> list[str]:
    contents = read_paths(paths)
    notes = loading.require(contents, contents.fields, paths, "model fields")
    desk.add(Contents(fields=contents.fields))
    desk.products.synoptic.model(desk.state.available)
    if desk.products.changeover.fitting_model(desk.state) is None:
        raise FileError(
            loading.named(paths),
            f"it has no field over the radar's middle from the {USELESS_H:.0f} h up to the radar's time",
        )
    return notes


@click.command("changeover")
@options.paths
@click.option(
    "--sounding",
    "soundings",
    type=options.PATH,
    multiple=True,
    help="May be repeated; nearby profiles are blended.",
)
@click.option(
    "--model",
    "models",
    type=options.PATH,
    multiple=True,
    help="Start from this model's Rc field, in place of --sounding.",
)
@options.profile_choice
@places_options
@start_and_lead
@click.option(
    "--hours",
    type=click.IntRange(0, 240),
    default=_USUAL.hours,
    show_default=True,
    help="Length of the timeline.",
)
@click.option(
    "--intensity",
    type=options.INTENSITIES,
    help="mm/h after the nowcast.  [default: as its last hour]",
)
@click.option(
    "--unseen",
    type=options.INTENSITIES,
    help="mm/h where radar did not see, one an hour from the profile.",
)
@click.option(
    "--fallen", type=options.MILLIMETRES, help="The total between the profile and the first frame."
)
@click.option(
    "--gauge-factor", type=options.number("factor", 0.05, 20), default=1.0, help="Scales the radar."
)
@click.option(
    "--fixed-point", is_flag=True, help="Keep the budget over each point instead of with the air."
)
@click.option(
    "--elevation",
    type=options.METRES,
    help="Ground height where none is given.  [default: launch site]",
)
@click.option("--terrain", type=options.PATH, help="An elevation grid in CF NetCDF.")
@click.option(
    "--c", "c", type=options.FACTOR_C, default=FITTED_C, show_default=True, help="Ivens' factor."
)
@click.option(
    "--wet-bulb-error",
    type=options.number("°c", 0, 5),
    default=_USUAL.wet_bulb_error_k,
    show_default=True,
)
@click.option(
    "--amount-error",
    type=options.number("share", 0, 1),
    default=_USUAL.amount_error,
    show_default=True,
)
@click.option("--what-if", is_flag=True, help="Use a profile that is too old, too far or undated.")
@click.option(
    "--reports", type=options.PATH, help="Score against a CSV file of time, lat, lon and type."
)
@options.radar_input
@click.option("--out", type=options.PATH, help="Write the maps as CF NetCDF.")
@options.output
def command(
    paths: tuple[Path, ...], soundings: tuple[Path, ...], at: tuple[Place, ...], start: datetime | None,
    out: Path | None, as_json: bool, plot: Path | None, **given: Any,
) -> None:  # fmt: skip
    """Say when the rain turns to snow, from the radar in PATHS and the melt budget of a profile."""
    if bool(soundings) == bool(given["models"]):
        raise click.UsageError("give either --sounding or --model")
    output.refuse_overwriting([*paths, *soundings, *given["models"]], out, plot)
    spots = given_places(at, given["places"])
    desk, sequence, warnings = loading.radar_desk(paths, given, start, lead_min=given["lead"])
    notes = (
        _add_profiles(desk, soundings, sequence, given)
        if soundings
        else _add_model(desk, given["models"])
    )
    desk.update(
        places=spots,
        terrain=read_terrain(given["terrain"]) if given["terrain"] else None,
        changeover=ChangeoverSettings(
            carried=not given["fixed_point"],
            gauge_factor=given["gauge_factor"],
            upstream_mm_h=given["unseen"] or (),
            before_radar_mm=given["fallen"],
            later_mm_h=given["intensity"] or (),
            hours=given["hours"],
            ground_m=given["elevation"],
            wet_bulb_error_k=given["wet_bulb_error"],
            amount_error=given["amount_error"],
            what_if=given["what_if"],
        ),
    )
    desk.adjust(winter={"c": given["c"]})
    reports = read_reports(given["reports"]) if given["reports"] else None
    report(desk, [*warnings, *notes], as_json, plot, out=out, reports=reports)

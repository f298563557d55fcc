"""forecaster verify"""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from forecaster_app.cli import loading, options, output
from forecaster_app.io.errors import FileError
from forecaster_app.physics.radar.nowcast import LONGEST_LEAD_MIN, METHODS
from forecaster_app.physics.verification import radar as verification

_USUAL = verification.Protocol()


def score_rows(scores: verification.Scores) -> list[output.Result]:
    return [
        {
            **key._asdict(),
            **vars(score.table),
            **{name: getattr(score.table, name) for name in ("csi", "pod", "far", "bias")},
            "fss": score.fss,
            "brier": score.reliability.brier,
            "starts": score.starts,
        }
        for key, score in sorted(
            scores.items(), key=lambda pair: (pair[0].threshold_mm_h, pair[0].lead_min)
        )
    ]


def print_scores(rows: list[output.Result]) -> None:
    output.print_table(
        rows,
        threshold_mm_h=("≥ mm/h", "g"),
        cell_km=("cell km", "g"),
        lead_min=("lead min", "g"),
        method=("method", ""),
        csi=("CSI", ".3f"),
        pod=("POD", ".3f"),
        far=("FAR", ".3f"),
        bias=("bias", ".2f"),
        fss=("FSS", ".3f"),
        starts=("starts", "d"),
    )


@click.command("verify")
@options.paths
@click.option(
    "--start", type=options.TIME, multiple=True, help="May be repeated.  [default: every half hour]"
)
@click.option(
    "--lead",
    type=click.IntRange(1, LONGEST_LEAD_MIN),
    multiple=True,
    help="Minutes.  [default: 30, 60, 120]",
)
@click.option("--threshold", type=options.RATE, multiple=True, help="[default: 0.1, 1]")
@click.option("--method", type=click.Choice(list(METHODS)), multiple=True, help="[default: all]")
@click.option(
    "--cell", type=options.number("km", 0.01, 500), help="Average over cells of this size first."
)
@options.radar_input
@options.output
def command(
    paths: tuple[Path, ...], start: tuple[datetime, ...], lead: tuple[int, ...], threshold: tuple[float, ...],
    method: tuple[str, ...], cell: float | None, as_json: bool, plot: Path | None, **given: Any,
) -> None:  # fmt: skip
    """Score nowcasts against the later frames in PATHS, with counts pooled over the starts."""
    protocol = verification.Protocol(
        lead or _USUAL.leads_min,
        tuple(dict.fromkeys(threshold)) or _USUAL.thresholds_mm_h,
        tuple(dict.fromkeys(method)) or _USUAL.methods,
        cell,
    )
    _, sequence, warnings = loading.radar_desk(paths, given)
    starts = [] if start else verification.default_starts(sequence, protocol.leads_min)
    for time in dict.fromkeys(start):
        if frame := sequence.at(time):
            starts.append(frame.time)
        else:
            warnings.append(
                f"There is no frame at the start {time:%Y-%m-%d %H:%M}, so it is left out."
            )
    scores: verification.Scores = {}
    with output.progress_bar("Scoring") as progress:
        for done, time in enumerate(starts):
            progress(done, len(starts))
            scores = verification.merge(
                [scores, verification.score_start(sequence, time, protocol)]
            )
    if not scores:
        span = f"{sequence.frames[0].time:%Y-%m-%d %H:%M} to {sequence.last.time:%Y-%m-%d %H:%M}"
        raise FileError(
            loading.named(paths),
            f"no start has a frame of its own and one a lead later; the frames run from {span}",
        )
    for minutes in sorted(set(protocol.leads_min)):
        scored = max(
            (score.starts for key, score in scores.items() if key.lead_min == minutes), default=0
        )
        if scored < len(starts):
            warnings.append(
                f"At {minutes:g} min, {scored} of the {len(starts)} starts have a frame to score against."
            )
    if cell and abs((used := next(iter(scores)).cell_km) - cell) > 0.01 * cell:
        warnings.append(f"Cells of {used:g} km are used, the nearest multiple of the grid's.")
    if plot:
        output.pictures().save_scores(plot, scores)
    rows = score_rows(scores)
    output.finish({"starts": starts, "scores": rows}, warnings, as_json, lambda: print_scores(rows))

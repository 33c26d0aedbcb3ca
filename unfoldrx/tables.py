"""Results as tables for the terminal."""

from collections.abc import Mapping
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from classical.measurement.curves import Curve, side_note
from classical.measurement.tally import Rate
from unfoldrx.gains import gains
from unfoldrx.results import Results


def _table(first: str, *others: str) -> Table:
    table = Table(first, box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in others:
        table.add_column(heading, justify="right", no_wrap=True)
    return table


def format_rate(rate: Rate) -> str:
    if rate.value == 0:
        return f"< {rate.high:.1e}"
    return f"{rate.value:.2e} ({rate.low:.1e}, {rate.high:.1e})"


def print_results(results: Results) -> None:
    target_ber = results.config.sweep.target_ber
    curves = {curve.name: curve for curve in results.curves("ber", by_class=True)}
    points = _table(
        "Receiver", "Eb/N0", "Frames", "Wrong", "Bit errors", "BER (95%)", "FER (95%)", "ms/frame"
    )
    previous = None
    for name, ebn0_db, card in results.rows(by_class=True):
        tally = card.tally
        points.add_row(
            Text(curves[name].label if name != previous else ""),
            f"{ebn0_db:g}",
            *(str(count) for count in (tally.frames, tally.frame_errors, tally.bit_errors)),
            format_rate(tally.ber),
            format_rate(tally.fer),
            f"{1000 * card.seconds / tally.frames:.3g}",
        )
        previous = name
    points.caption = Text(side_note(list(curves.values())))
    _print(points)
    for name, ebn0_db, card in results.rows():
        if card.diverged_frames:
            print(
                f"{name} diverged on {card.diverged_frames} of {card.tally.frames} frames at "
                f"{ebn0_db:g} dB. They count as wrong."
            )

    _print_summary(curves, {name for name, *_ in results.rows()}, target_ber)


def _print_summary(curves: Mapping[str, Curve], receivers: set[str], target_ber: float) -> None:
    """The other curves are classes of bits, which are not ranked."""
    readings = {name: curve.reading(target_ber) for name, curve in curves.items()}
    if not any(readings.values()):
        return
    best = min((x.value for name in receivers if (x := readings[name])), default=0.0)
    summary = _table("Receiver", f"Eb/N0 (dB) at BER {target_ber:g} (95%)", "Behind the best (dB)")
    legend = ""
    for name, reading in readings.items():
        cells = ["not enclosed by the points", ""]
        if reading:
            ends = zip(reading, curves[name].crossing(target_ber), strict=True)
            span = "{} ({}, {})".format(*(f"{x:.2f}{'?' * (seen is None)}" for x, seen in ends))
            cells = [span, f"{reading.value - best:.2f}" if name in receivers else ""]
            legend = "? follows the curve's slope past the points" if "?" in span else legend
        summary.add_row(Text(curves[name].label), *cells)
    summary.caption = Text("\n".join(filter(None, (legend, side_note(list(curves.values()))))))
    _print(summary)


def print_gains(results: Results, record: Mapping[str, Any]) -> None:
    curves, target_ber = results.curves("ber"), results.config.sweep.target_ber
    if len(curves) < 2:
        return
    seconds = {
        curve.name: {x: card.seconds / card.tally.frames for x, card in results.cards(curve.name)}
        for curve in curves
    }
    table = _table("unfolded against", f"Gain (dB) at BER {target_ber:g} (95%)", "Time over theirs")
    for reference, gain, time, at in gains(curves, seconds, target_ber):
        table.add_row(
            Text(reference.label),
            "not enclosed by the points"
            if gain is None
            else "{:+.2f} ({:+.2f}, {:+.2f})".format(*gain),
            "" if time is None else f"{time:.2f} at {at:g} dB",
        )
    cost = (record.get(key, "?") for key in ("parameters", "seconds"))
    table.caption = Text("{} parameters, trained for {} s".format(*cost))
    _print(table)


def _print(table: Table) -> None:
    """At its full width: a narrow terminal may wrap a line, but no digit is cut."""
    Console(width=200, highlight=False).print(table)

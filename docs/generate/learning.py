"""The shipped checkpoints beside their references, and what the learning contributes."""

from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from readings import RESULTS, SYSTEMS, brief, cost, decibels, figure, run, table, times

import unfoldrx
from classical.measurement.curves import Curve, gap
from unfoldrx.experiments.shipped import shipped_checkpoints
from unfoldrx.results.drawing import draw_curves
from unfoldrx.results.plots import save_figure

# Runs that add points to a checkpoint's own evaluation.
_MORE_POINTS = {
    "sparse-channel-fast": ["sparse-channel/fast-at-9"],
    "doubly-selective-accurate": ["doubly-selective/accurate-damped"],
    "ftn-mimo": ["ftn-mimo/gmp"],
}
_BEST_CONSTANT = ("-damped", "-tuned", "-scaled")
_DECODERS = ("ldpc", "turbo")


class Judged(NamedTuple):
    """A checkpoint. `own` are the curves of its evaluation, `curves` add its experiment's."""

    name: str
    own: dict[str, Curve]
    curves: dict[str, Curve]
    published: Curve
    level: float
    record: dict[str, float]

    def gain(self, reference: Curve) -> str:
        return decibels(gap(reference, self.own["unfolded"], self.level), signed=True)

    def label(self, receiver: str) -> str:
        """An experiment's second checkpoint has references with its own steps."""
        if receiver == "unfolded":
            return f"checkpoint {self.name}"
        return (
            receiver
            if self.name in SYSTEMS + _DECODERS
            else f"{receiver}, with the steps of {self.name}"
        )


@cache
def _judged(name: str) -> Judged:
    loaded = unfoldrx.load_checkpoint(name)
    config, own = loaded.config, run(name, *_MORE_POINTS.get(name, ()))
    curves = own if name == config.experiment else _judged(config.experiment).own | own
    published, record = curves[config.training.baseline], loaded.checkpoint.record
    return Judged(name, own, curves, published, config.sweep.target_ber, record)


def _checkpoints(experiment: str) -> list[Judged]:
    names = sorted(
        x for x in shipped_checkpoints() if x.startswith(experiment) and "-hard" not in x
    )
    return [_judged(name) for name in names]


def _in_order(judged: Judged) -> list[str]:
    return sorted(judged.own, key=lambda name: (name == "unfolded", not judged.own[name].genie))


def _comparison(experiment: str) -> str:
    def lines() -> Iterator[list[str]]:
        for judged in _checkpoints(experiment):
            for name in _in_order(judged):
                curve, timed = judged.own[name], times(judged.name, name)
                label = judged.label(name) + " (genie)" * curve.genie
                costs = [cost(timed[0], x) for x in ("equaliser", "whole")] if timed else ["", "1"]
                needs = decibels(curve.reading(judged.level))
                yield [f"**{label}**" if name == "unfolded" else label, needs, *costs]

    header, body = ["Receiver", "Eb/N0 (dB)", "Equaliser's time", "Whole time"], list(lines())
    kept = [place for place in range(len(header)) if any(line[place] for line in body)]
    return table([header[x] for x in kept], ([line[x] for x in kept] for line in body))


def _wins(judged: Judged) -> str:
    ours, timed = judged.own["unfolded"], times(judged.name, "unfolded")
    gain, needed = gap(judged.published, ours, judged.level).value, 0.2
    for genie in (curve for curve in judged.curves.values() if curve.genie):
        needed = gap(judged.published, genie, judged.level).value / 2
    whole, equaliser = (float(timed[0][part] or "inf") for part in ("whole", "equaliser"))
    found = {
        "fast": gain >= -0.1 and equaliser <= 0.2 and whole <= 0.5,
        "accurate": gain >= needed and all(float(row["whole"]) <= 1.1 for row in timed),
    }
    return " and ".join(name for name in found if found[name]) or "none"


def _summary() -> str:
    def line(judged: Judged) -> list[object]:
        timed = times(judged.name, "unfolded")
        return [
            f"`{judged.name}`",
            judged.record["parameters"],
            f"{judged.record['seconds'] / 60:.1f}",
            ", ".join(f"{float(x['whole']):.2f} at {float(x['ebn0_db']):g} dB" for x in timed),
            "" if judged.name in _DECODERS else _wins(judged),
        ]

    header = ["Checkpoint", "Parameters", "Training (min)", "Time over the published", "Win"]
    return table(header, (line(x) for name in SYSTEMS + _DECODERS for x in _checkpoints(name)))


def at_papers_point(name: str) -> list[str]:
    """A row of the overview. The adaptive rung is the same receiver, trained again."""
    judged, system = _judged(name), name.removesuffix("-accurate")
    (constant,) = (x for key, x in judged.own.items() if key.endswith(_BEST_CONSTANT))
    rungs = [judged.own["unfolded"]]
    if (RESULTS / (folder := f"papers/{system}/adaptive")).is_dir():
        rungs.append(run(folder)["unfolded"])
    return [
        f"`{name}`",
        *map(judged.gain, (judged.published, run(f"papers/{system}/tuned")["tuned"], constant)),
        f"{float(times(name, 'unfolded')[0]['whole']):.2f} of `published`",
        _wins(judged),
        *(brief(gap(constant, curve, judged.level)) for curve in rungs),
        *["–"] * (3 - len(rungs)),
    ]


def _ablation() -> str:
    untrained = _judged("sparse-channel-fast").own["gamp-mc-cut"]
    trained = {f"Only `{group}`": group for group in ("damping", "variances", "mixture")}
    trained |= {f"All, seed {seed}": f"seed-{seed}" for seed in range(3)}
    curves = {x: run(f"sparse-channel/ablation/{y}")["unfolded"] for x, y in trained.items()}
    body = ([x, decibels(gap(untrained, y, 1e-3), signed=True)] for x, y in curves.items())
    return table(["Knobs trained", "Gain on the untrained receiver (dB)"], body)


def _elsewhere() -> str:
    packed = figure("li-7")

    def line(checkpoint: str, change: str, folder: str, more: dict[str, Curve]) -> list[str]:
        judged, curves = _judged(checkpoint), more | run(f"{checkpoint}/{folder}")
        pair = curves[judged.published.name], curves["unfolded"]
        needs = [decibels(curve.reading(judged.level)) for curve in pair]
        return [f"`{checkpoint}`", change, *needs, decibels(gap(*pair, judged.level), signed=True)]

    body = [
        line("sparse-channel", "160 pilots, not 224", "pilots-160", {}),
        line("sparse-channel", "Office channel, not outdoor", "cm3", {}),
        line("phase-noise", "1.5°, not 3°", "1.5-degrees", {}),
        line("phase-noise", "5°", "5-degrees", {}),
        line("doubly-selective", "Doppler 0.077, not 0.15", "doppler-0.077", {}),
        line("iq-index", "Punctured to rate 1/2", "punctured", {}),
        line("ftn-mimo", "τ = 1, not 0.8", "tau-1", {"gmp": packed["τ=1"]}),
        line("ftn-mimo", "τ = 0.75", "tau-0.75", {"gmp": packed["τ=0.75"]}),
    ]
    return table(["Checkpoint", "Link", "Published (dB)", "Checkpoint (dB)", "Gain (dB)"], body)


def _ccsds() -> str:
    def line(iterations: int) -> list[object]:
        runs = [run(f"ldpc/ccsds-{iterations}-{weights}") for weights in ("iteration", "edge")]
        gains = (decibels(gap(x["spa"], x["unfolded"], 1e-4), signed=True) for x in runs)
        return [iterations, decibels(runs[0]["spa"].reading(1e-4)), *gains]

    header = ["Iterations", "Sum-product (dB)", "Gain, weights by iteration", "Gain, by edge"]
    return table(header, map(line, (5, 20)))


def draw_plots() -> None:
    for experiment in SYSTEMS + _DECODERS:
        curves = [
            judged.own[name]._replace(name=judged.label(name))
            for judged in _checkpoints(experiment)
            for name in _in_order(judged)
            if name == "unfolded" or judged.name == experiment
        ]
        save_figure(draw_curves(curves, "ber", experiment), RESULTS / f"{experiment}.png", 110)


TABLES = {
    "checkpoints": _summary,
    "ablation": _ablation,
    "elsewhere": _elsewhere,
    "ccsds": _ccsds,
    **{name: partial(_comparison, name) for name in SYSTEMS + _DECODERS},
}

"""Turbo decoding with 16 frames in the vector lanes. A lane whose frame stops takes the next."""

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.trellis import Trellis, limited, sweep, workspace
from classical.kernels.vector import LANES, flip, load, minimum, store, vectors


@inlined
def _fill_lane(lanes: np.ndarray, lane: int, row: np.ndarray) -> None:
    for place in range(np.uint64(len(row))):
        lanes[np.uint64(place * LANES + lane)] = row[place]


@inlined
def _empty_lane(lanes: np.ndarray, lane: int, row: np.ndarray) -> None:
    for place in range(np.uint64(len(row))):
        row[place] = lanes[np.uint64(place * LANES + lane)]


@kernel
def decode(
    trellis: Trellis,
    places: np.ndarray,
    orders: np.ndarray,
    terminated: bool,
    exact: bool,
    scales: np.ndarray,
    confidence: float,
    llr: np.ndarray,
    exchange: np.ndarray,
    information: np.ndarray,
    posterior: np.ndarray,
    valid: np.ndarray,
) -> None:
    """Decode `llr [batch, n]` for `len(scales)` iterations, or until the decoders agree.

    Decoder d reads `llr[places[d]]`, and its t-th input is information bit `orders[d, t]`.
    `exchange [batch, k]` holds the first decoder's prior, before and after. It and `posterior
    [batch, n]` may have no columns, if only `information [batch, k]` is wanted.
    """
    (batch, n), (_, steps, planes), k = llr.shape, places.shape, orders.shape[1]
    wanted, space = planes if posterior.shape[1] else 1, workspace(trellis, steps)
    channel, coded, prior, decided = vectors(n), vectors(n), vectors(k), vectors(k)
    given, found = vectors(steps * planes).reshape(steps, planes, LANES), vectors(steps * planes)
    factors, margins = vectors(2), vectors(1)
    frames, turns, waiting = np.full(LANES, -1), np.zeros(LANES, np.int64), 0
    while waiting < batch or frames.max() >= 0:
        for lane in range(LANES):
            if frames[lane] < 0 and waiting < batch:
                frames[lane], turns[lane], waiting = waiting, 0, waiting + 1
                _fill_lane(channel, lane, llr[frames[lane]])
                prior[lane::LANES] = 0
                _fill_lane(prior, lane, exchange[frames[lane]])
            factors[lane], factors[LANES + lane] = scales[turns[lane], 0], scales[turns[lane], 1]
        margins[:] = np.inf
        for half in range(2):
            own, order = places[half].ravel(), orders[half]
            for place in range(len(own)):
                store(given, place * LANES, limited(load(channel, own[place] * LANES)))
            for step in range(k):
                at = step * planes * LANES
                store(given, at, load(given, at) + load(prior, order[step] * LANES))
            sweep(trellis, given, terminated, exact, wanted, space, found)
            factor, margin = load(factors, half * LANES), load(margins, 0)
            for step in range(k):
                at, bit = step * planes * LANES, order[step] * LANES
                store(prior, bit, limited(factor * (load(found, at) - load(given, at))))
                margin = minimum(margin, flip(load(found, at), load(decided, bit)))
                store(decided, bit, load(found, at))
            if half:
                store(margins, 0, margin)
            for place in range(len(own) if posterior.shape[1] else 0):
                store(coded, own[place] * LANES, load(found, place * LANES))
        for lane, frame in enumerate(frames):
            if frame < 0:
                continue
            valid[frame] = margins[lane] > confidence
            if valid[frame] or turns[lane] == len(scales) - 1:
                _empty_lane(decided, lane, information[frame])
                _empty_lane(coded, lane, posterior[frame])
                _empty_lane(prior, lane, exchange[frame])
                frames[lane] = -1
            else:
                turns[lane] += 1

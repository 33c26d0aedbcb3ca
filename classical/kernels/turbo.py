"""Turbo decoding with 16 frames in the vector lanes. A lane whose frame stops takes the next."""

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.max_log import call
from classical.kernels.trellis import LLR_LIMIT, Method, Trellis, limited, sweep, workspace
from classical.kernels.vector import (
    LANES,
    Vector,
    accumulate,
    below,
    flip,
    load,
    magnitude,
    minimum,
    splat,
    store,
    vectors,
)


@inlined
def _fill_lane(lanes: np.ndarray, lane: int, row: np.ndarray) -> None:
    for place in range(np.uint64(len(row))):
        lanes[np.uint64(place * LANES + lane)] = row[place]


@inlined
def _empty_lane(lanes: np.ndarray, lane: int, row: np.ndarray) -> None:
    for place in range(np.uint64(len(row))):
        row[place] = lanes[np.uint64(place * LANES + lane)]


@inlined
def _pick(channel: np.ndarray, places: np.ndarray, out: np.ndarray) -> None:
    for at in range(np.uint64(len(places))):
        store(out, at * np.uint64(LANES), limited(load(channel, places[at] * LANES)))


@inlined
def _add_prior(given: np.ndarray, prior: np.ndarray, order: np.ndarray) -> None:
    stride = given.shape[1] * LANES
    for step, bit in enumerate(order):
        accumulate(given, step * stride, load(prior, bit * LANES))


@kernel
def decode(
    trellis: Trellis,
    places: np.ndarray,
    orders: np.ndarray,
    method: Method,
    scales: np.ndarray,
    confidence: float,
    llr: np.ndarray,
    exchange: np.ndarray,
    information: np.ndarray,
    posterior: np.ndarray,
    valid: np.ndarray,
    taken: np.ndarray,
) -> None:
    """Decode `llr [batch, n]` for `len(scales)` iterations, or until the decoders agree.

    Decoder d reads `llr[places[d]]`, and its t-th input is information bit `orders[d, t]`.
    `exchange [batch, k]` holds the first decoder's prior, before and after. It and `posterior
    [batch, n]` may have no columns, if only `information [batch, k]` is wanted. `taken` gets each
    frame's iterations.
    """
    (batch, n), (_, steps, planes), k = llr.shape, places.shape, orders.shape[1]
    space = workspace(trellis, method, steps)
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
            _pick(channel, own, given)
            _add_prior(given, prior, order)
            sweep(trellis, given, method, space, found)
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
                frames[lane], taken[frame] = -1, turns[lane] + 1
            else:
                turns[lane] += 1


@inlined
def _unless_limited(value: Vector, slope: Vector) -> Vector:
    return below(LLR_LIMIT, magnitude(value), 0.0, slope)


@kernel
def backward(
    trellis: Trellis,
    places: np.ndarray,
    orders: np.ndarray,
    method: Method,
    back: int,
    scales: np.ndarray,
    llr: np.ndarray,
    taken: np.ndarray,
    frames: np.ndarray,
    to_information: np.ndarray,
    to_llr: np.ndarray,
    to_scales: np.ndarray,
) -> None:
    """The gradients of max-log decoding without a warm start. `to_scales` has a vector an entry.

    `back` is the address of the backward pass. `frames` lists them by falling `taken`, so that the
    sixteen that run again together end at about the same time.
    """
    n, (_, steps, planes), k = llr.shape[1], places.shape, orders.shape[1]
    space, size, stride = workspace(trellis, method, steps), steps * planes, planes * LANES
    channel, to_channel, prior, to_last = vectors(n), vectors(n), vectors(k), vectors(k)
    given = vectors(2 * len(scales) * size).reshape(-1, steps, planes, LANES)
    extrinsic = vectors(2 * len(scales) * k).reshape(-1, k * LANES)
    found, to_found, to_given, ending = vectors(size), vectors(size), vectors(size), vectors(1)
    for first in range(0, len(frames), LANES):
        own, halves = frames[first : first + LANES], 2 * taken[frames[first]]
        for lane, frame in enumerate(own):
            _fill_lane(channel, lane, llr[frame])
            _fill_lane(to_last, lane, to_information[frame])
        prior[:] = 0
        for turn in range(halves):
            order, scale, now = orders[turn % 2], scales[turn // 2, turn % 2], given[turn]
            _pick(channel, places[turn % 2].ravel(), now)
            _add_prior(now, prior, order)
            if turn < halves - 1:
                sweep(trellis, now, method, space, found)
            for step, bit in enumerate(order):
                news = load(found, step * stride) - load(now, step * stride)
                store(extrinsic, (turn * k + step) * LANES, news)
                store(prior, bit * LANES, limited(news * scale))

        to_prior, to_channel[:] = prior, 0
        to_prior[:] = 0
        for turn in range(halves - 1, -1, -1):
            order, scale, to_scale = orders[turn % 2], scales[turn // 2, turn % 2], splat(0.0)
            ending[:] = 0
            for lane, frame in enumerate(own):
                ending[lane] = turn + 1 == 2 * taken[frame]
            for step, bit in enumerate(order):
                news = load(extrinsic, (turn * k + step) * LANES)
                slope = _unless_limited(news * scale, load(to_prior, bit * LANES))
                to_scale += slope * news
                store(to_prior, bit * LANES, slope * scale)
                last = load(to_last, bit * LANES) * load(ending, 0)
                store(to_found, step * stride, slope * scale + last)
            accumulate(to_scales, turn * LANES, to_scale)
            call(back, steps, given[turn], space[0], to_found, to_given)
            for step, bit in enumerate(order):
                slope = load(to_given, step * stride) - load(to_prior, bit * LANES)
                store(to_given, step * stride, slope)
                store(to_prior, bit * LANES, slope)
            for at, place in enumerate(places[turn % 2].ravel()):
                slope = _unless_limited(load(channel, place * LANES), load(to_given, at * LANES))
                accumulate(to_channel, place * LANES, slope)
        for lane, frame in enumerate(own):
            _empty_lane(to_channel, lane, to_llr[frame])

"""Turbo decoding with 16 frames in the vector lanes. A lane whose frame stops takes the next."""

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.trellis import LLR_LIMIT, Method, Trellis, limited, sweep, workspace
from classical.kernels.unrolled import call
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
    inputs: tuple[np.ndarray, ...],
    taken: np.ndarray,
    frames: np.ndarray,
    slopes: tuple[np.ndarray, ...],
    found: tuple[np.ndarray, ...],
) -> None:
    """From the `slopes` of `decode`'s `exchange`, `information` and `posterior`, to those of its
    `inputs`: `llr`, `exchange` and `scales`. The last have a vector for each entry.

    `back` is the address of the backward pass. `frames` lists them by falling `taken`, so that the
    sixteen that run again together end at about the same time.
    """
    (llr, exchange, scales), (to_llr, to_first, to_scales) = inputs, found
    n, (_, steps, planes), k = llr.shape[1], places.shape, orders.shape[1]
    space, size, stride = workspace(trellis, method, steps), steps * planes, planes * LANES
    channel, to_channel, prior = vectors(n), vectors(n), vectors(k)
    to_exchange, to_decided, to_coded = vectors(k), vectors(k), vectors(n)
    given = vectors(2 * len(scales) * size).reshape(-1, steps, planes, LANES)
    extrinsic, ending = vectors(2 * len(scales) * k), vectors(1)
    posterior, to_posterior, to_given = vectors(size), vectors(size), vectors(size)
    for first in range(0, len(frames), LANES):
        own, halves = frames[first : first + LANES], 2 * taken[frames[first]]
        prior[:] = 0
        for lane, frame in enumerate(own):
            _fill_lane(channel, lane, llr[frame])
            _fill_lane(prior, lane, exchange[frame])
            _fill_lane(to_exchange, lane, slopes[0][frame])
            _fill_lane(to_decided, lane, slopes[1][frame])
            _fill_lane(to_coded, lane, slopes[2][frame])
        for turn in range(halves):
            order, scale, now = orders[turn % 2], scales[turn // 2, turn % 2], given[turn]
            _pick(channel, places[turn % 2].ravel(), now)
            _add_prior(now, prior, order)
            sweep(trellis, now, method, space, posterior)
            for step, bit in enumerate(order):
                news = load(posterior, step * stride) - load(now, step * stride)
                store(extrinsic, (turn * k + step) * LANES, news)
                store(prior, bit * LANES, limited(news * scale))

        to_prior, to_channel[:] = prior, 0
        to_prior[:] = 0
        for turn in range(halves - 1, -1, -1):
            order, scale, to_scale = orders[turn % 2], scales[turn // 2, turn % 2], splat(0.0)
            ending[:] = 0
            for lane, frame in enumerate(own):
                ending[lane] = turn // 2 + 1 == taken[frame]
            last, reads = load(ending, 0) * np.float32(turn % 2), places[turn % 2].ravel()
            for at, place in enumerate(reads):  # The second decoder has the last word.
                slope = load(to_coded, place * LANES) * load(ending, 0)
                store(to_posterior, at * LANES, slope)
                accumulate(to_coded, place * LANES, 0.0 - slope)
            for step, bit in enumerate(order):
                news = load(extrinsic, (turn * k + step) * LANES)
                slope = load(to_prior, bit * LANES) + load(to_exchange, bit * LANES) * last
                slope = _unless_limited(news * scale, slope)
                to_scale += slope * news
                store(to_prior, bit * LANES, slope * scale)
                accumulate(
                    to_posterior,
                    step * stride,
                    slope * scale + load(to_decided, bit * LANES) * last,
                )
            accumulate(to_scales, turn * LANES, to_scale)
            call(back, steps, given[turn], space[0], to_posterior, to_given)
            for step, bit in enumerate(order):
                slope = load(to_given, step * stride) - load(to_prior, bit * LANES)
                store(to_given, step * stride, slope)
                store(to_prior, bit * LANES, slope)
            for at, place in enumerate(reads):
                slope = _unless_limited(load(channel, place * LANES), load(to_given, at * LANES))
                accumulate(to_channel, place * LANES, slope)
        for lane, frame in enumerate(own):
            _empty_lane(to_channel, lane, to_llr[frame])
            _empty_lane(to_prior, lane, to_first[frame])

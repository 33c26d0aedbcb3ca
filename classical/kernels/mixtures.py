"""Zero-mean Gaussian mixtures in Gaussian noise, and Markov chains over their components.

Tables of components are `[rows, components, length]`, with a length that is a multiple of 16.
"""

import numpy as np

from classical.kernels.compiling import inlined, kernel
from classical.kernels.vector import (
    LANES,
    Vector,
    accumulate,
    exp,
    gather,
    load,
    load_complex,
    maximum,
    splat,
    store,
    store_complex,
)


@inlined
def _likelihoods(
    energy: Vector, noise: float, variances: np.ndarray, column: int, out: np.ndarray
) -> None:
    """One vector a component in `out`, scaled by a common factor that keeps them in range."""
    components, length = variances.shape
    widest = splat(0.0)
    for component in range(components):
        widest = maximum(widest, load(variances, component * length + column))
    widest += noise
    least = 1.0 / widest
    for component in range(components):
        inverse = 1.0 / (load(variances, component * length + column) + noise)
        store(out, component * LANES, exp(energy * (least - inverse)) * (inverse * widest))


@kernel
def evidence(mean: np.ndarray, noise: np.ndarray, variances: np.ndarray, out: np.ndarray) -> None:
    """Each component's likelihood over that of the widest one."""
    rows, components, length = out.shape
    scratch = np.empty(components * LANES, np.float32)
    for row in range(rows):
        for column in range(0, length, LANES):
            real, imaginary = load_complex(mean, row * length + column)
            _likelihoods(
                real * real + imaginary * imaginary, noise[row], variances, column, scratch
            )
            for component in range(components):
                place = (row * components + component) * length + column
                store(out, place, load(scratch, component * LANES))


@inlined
def _gain(
    variances: np.ndarray,
    weights: np.ndarray,
    noise: float,
    row: int,
    column: int,
    seen: np.ndarray,
) -> tuple[Vector, Vector, Vector]:
    """The weighted likelihoods' sum, and the posterior mean and variance of the Wiener gain."""
    _, components, length = weights.shape
    total, gain, spread = splat(1e-37), splat(0.0), splat(0.0)
    for component in range(components):
        weight = load(weights, (row * components + component) * length + column)
        weight *= load(seen, component * LANES)
        variance = load(variances, component * length + column)
        # West's running mean and variance: the plain moments cancel at high SNR.
        step = variance / (variance + noise) - gain
        share = weight / (total + weight)
        gain += share * step
        spread += total * share * step * step
        total += weight
    return total, gain, spread / total


@kernel
def denoise(
    mean: np.ndarray,
    noise: np.ndarray,
    variances: np.ndarray,
    weights: np.ndarray,
    posterior_mean: np.ndarray,
    posterior_variance: np.ndarray,
) -> None:
    rows, components, length = weights.shape
    scratch = np.empty(components * LANES, np.float32)
    for row in range(rows):
        for column in range(0, length, LANES):
            real, imaginary = load_complex(mean, row * length + column)
            energy = real * real + imaginary * imaginary
            _likelihoods(energy, noise[row], variances, column, scratch)
            _, gain, spread = _gain(variances, weights, noise[row], row, column, scratch)
            store_complex(posterior_mean, row * length + column, real * gain, imaginary * gain)
            store(posterior_variance, row * length + column, spread * energy + gain * noise[row])


@kernel
def denoise_backward(
    inputs: tuple[np.ndarray, ...],
    to_posterior_mean: np.ndarray,
    to_posterior_variance: np.ndarray,
    found: tuple[np.ndarray, ...],
) -> None:
    """The gradients of the four inputs of `denoise`. Those of the noise have a vector for each row,
    and they and those of the variances are added to."""
    (mean, noise, variances, weights), (to_mean, to_noise, to_variances, to_weights) = inputs, found
    rows, components, length = weights.shape
    scratch = np.empty(components * LANES, np.float32)
    for row in range(rows):
        for column in range(0, length, LANES):
            real, imaginary = load_complex(mean, row * length + column)
            energy = real * real + imaginary * imaginary
            _likelihoods(energy, noise[row], variances, column, scratch)
            total, gain, spread = _gain(variances, weights, noise[row], row, column, scratch)
            to_real, to_imaginary = load_complex(to_posterior_mean, row * length + column)
            given = load(to_posterior_variance, row * length + column)
            to_gain = to_real * real + to_imaginary * imaginary + given * noise[row]
            to_spread, to_energy, to_own = given * energy, given * spread, given * gain
            for component in range(components):
                at, place = (
                    component * length + column,
                    (row * components + component) * length + column,
                )
                inverse = 1.0 / (load(variances, at) + noise[row])
                own, likelihood = (
                    load(variances, at) * inverse,
                    load(scratch, component * LANES) / total,
                )
                step, chance = own - gain, likelihood * load(weights, place)
                advantage = to_gain * step + to_spread * (step * step - spread)
                store(to_weights, place, likelihood * advantage)
                to_width = chance * advantage * (energy * inverse - 1.0) * inverse
                to_share = chance * (to_gain + 2.0 * to_spread * step) * inverse
                accumulate(to_variances, at, to_width + to_share * inverse * noise[row])
                to_own += to_width - to_share * own
                to_energy -= chance * advantage * inverse
            accumulate(to_noise, row * LANES, to_own)
            to_real = to_real * gain + 2.0 * to_energy * real
            to_imaginary = to_imaginary * gain + 2.0 * to_energy * imaginary
            store_complex(to_mean, row * length + column, to_real, to_imaginary)


@inlined
def _propagate(
    belief: np.ndarray, transition: np.ndarray, forward: bool, out: np.ndarray, place: int
) -> None:
    """Multiply one vector a state by the transition matrix or by its transpose."""
    states = len(transition)
    total = splat(0.0)
    for state in range(states):
        total += load(belief, state * LANES)
    scale = 1.0 / total
    for target in range(states):
        value = splat(0.0)
        for source in range(states):
            chance = transition[source, target] if forward else transition[target, source]
            value += load(belief, source * LANES) * chance
        store(out, place + target * LANES, value * scale)


@kernel
def forward_backward(
    likelihoods: np.ndarray, initial: np.ndarray, transitions: np.ndarray, out: np.ndarray
) -> None:
    """Each state's probability given all other positions. 16 rows share the vector lanes."""
    rows, states, length = likelihoods.shape
    width = states * LANES
    local = np.empty(length * width, np.float32)
    ahead = np.empty(length * width, np.float32)
    behind, belief = np.empty(width, np.float32), np.empty(width, np.float32)
    offsets = np.empty(LANES, np.int32)
    for first in range(0, rows, LANES):
        used = min(LANES, rows - first)
        for lane in range(LANES):
            offsets[lane] = min(lane, used - 1) * states * length
        block = likelihoods[first:].reshape(-1)
        for state in range(states):
            store(ahead, state * LANES, splat(initial[state]))
            for position in range(length):
                seen = gather(block[state * length + position :], offsets, 0)
                store(local, position * width + state * LANES, seen)
        for position in range(length - 1):
            for slot in range(0, width, LANES):
                place = position * width + slot
                store(belief, slot, load(ahead, place) * load(local, place))
            _propagate(belief, transitions[position], True, ahead, (position + 1) * width)
        behind[:] = 1
        for position in range(length - 1, -1, -1):
            total = splat(0.0)
            for slot in range(0, width, LANES):
                total += load(ahead, position * width + slot) * load(behind, slot)
            scale = 1.0 / total
            for slot in range(0, width, LANES):
                place = position * width + slot
                store(ahead, place, load(ahead, place) * load(behind, slot) * scale)
                store(belief, slot, load(behind, slot) * load(local, place))
            if position:
                _propagate(belief, transitions[position - 1], False, behind, 0)
        for lane in range(used):
            for state in range(states):
                for position in range(length):
                    place = np.uint64(position * width + state * LANES + lane)
                    out[first + lane, state, position] = ahead[place]


@inlined
def _step(step: int, length: int, way: int) -> tuple[int, int, int]:
    """Where a step of either pass starts and ends, and the transition between."""
    here = length - 1 - step if way else step
    return here, here + 1 - 2 * way, here - way


@kernel
def chain_backward(
    likelihoods: np.ndarray,
    initial: np.ndarray,
    transitions: np.ndarray,
    of_out: np.ndarray,
    of_likelihoods: np.ndarray,
    of_initial: np.ndarray,
    of_transitions: np.ndarray,
) -> None:
    """From the gradient of `forward_backward`'s output to its inputs', which come as zeros.

    The output does not depend on the beliefs' scales, so those count as constants.
    """
    rows, states, length = likelihoods.shape
    beliefs, slopes = np.empty((2, length, states)), np.empty((2, length, states))
    scales = np.empty((2, length))
    for row in range(rows):
        for i in range(states):
            beliefs[0, 0, i], beliefs[1, length - 1, i] = initial[i], 1.0
        for way in range(2):
            for step in range(length - 1):
                here, there, edge = _step(step, length, way)
                total = 0.0
                for i in range(states):
                    total += beliefs[way, here, i] * likelihoods[row, i, here]
                scales[way, here] = 1 / total
                for j in range(states):
                    value = 0.0
                    for i in range(states):
                        chance = transitions[edge, j, i] if way else transitions[edge, i, j]
                        value += beliefs[way, here, i] * likelihoods[row, i, here] * chance
                    beliefs[way, there, j] = value / total
        for at in range(length):
            total, mean = 0.0, 0.0
            for i in range(states):
                joint = beliefs[0, at, i] * beliefs[1, at, i]
                total, mean = total + joint, mean + joint * of_out[row, i, at]
            for i in range(states):
                slope = (of_out[row, i, at] - mean / total) / total
                for way in range(2):
                    slopes[way, at, i] = slope * beliefs[1 - way, at, i]
        for way in range(2):
            for step in range(length - 2, -1, -1):
                here, there, edge = _step(step, length, way)
                for i in range(states):
                    back, sent = 0.0, beliefs[way, here, i] * likelihoods[row, i, here]
                    for j in range(states):
                        source, target = (j, i) if way else (i, j)
                        slope = slopes[way, there, j] * scales[way, here]
                        back += transitions[edge, source, target] * slope
                        of_transitions[edge, source, target] += sent * slope
                    slopes[way, here, i] += back * likelihoods[row, i, here]
                    of_likelihoods[row, i, here] += back * beliefs[way, here, i]
        for i in range(states):
            of_initial[i] += slopes[0, 0, i]

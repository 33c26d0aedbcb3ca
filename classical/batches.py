"""Per-frame early stopping on nested named tuples of batch-first tensors.

Every tensor in such a tree has one row a frame. What frames share is held in a module or a plain
value, which passes through untouched.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import torch
from torch import Tensor

from classical.devices import for_a_cpu, transformed
from classical.regions import in_regions, looping, region

Tree = TypeVar("Tree")
Given = TypeVar("Given")

_STEPS_BETWEEN_READS = 64  # On a GPU. Shorter loops never make the host wait.


def map_tensors(function: Callable[..., Tensor], tree: Tree, *others: Any) -> Tree:
    """Apply `function` to each tensor of `tree`, and to its counterparts in `others`."""
    result: Any = tree
    if isinstance(tree, Tensor):
        result = function(tree, *others)
    elif isinstance(tree, tuple):
        fields = (map_tensors(function, *field) for field in zip(tree, *others, strict=True))
        result = getattr(tree, "_make", tuple)(fields)
    elif isinstance(tree, dict):
        result = {x: map_tensors(function, tree[x], *(y[x] for y in others)) for x in tree}
    return result


def tensors_of(tree: Any) -> list[Tensor]:
    if isinstance(tree, tuple | dict):
        parts = tree.values() if isinstance(tree, dict) else tree
        return [tensor for part in parts for tensor in tensors_of(part)]
    return [tree] if isinstance(tree, Tensor) else []


def size_in_bytes(tree: Any) -> int:
    return sum(tensor.untyped_storage().nbytes() for tensor in tensors_of(tree))


def take(tree: Tree, rows: Tensor) -> Tree:
    return map_tensors(lambda tensor: tensor.index_select(0, rows), tree)


def unless(done: Tensor | None, old: Tree, new: Tree) -> Tree:
    """`new`, except in the rows that are `done`."""
    if done is None:
        return new
    return map_tensors(lambda x, y: y.where(done.view(-1, *[1] * (x.ndim - 1)), x), new, old)


@region
def _kept(finished: Tensor, done: Tensor | None, old: Tree, new: Tree) -> tuple[Tensor, Tree]:
    return finished if done is None else finished | done, unless(finished, old, new)


def _iterate_in_place(step: Callable[..., Any], state: Tree, given: Any, limit: int) -> Tree:
    finished = None
    for index in range(limit):
        new, done = step(state, given, index)
        finished, state = (done, new) if finished is None else _kept(finished, done, state, new)
        if finished is not None and not transformed():
            due = for_a_cpu(finished) or (index + 1) % _STEPS_BETWEEN_READS == 0
            if due and finished.all():
                break
    return state


@looping
def iterate(
    step: Callable[[Tree, Given, int], tuple[Tree, Tensor | None]],
    state: Tree,
    given: Given,
    limit: int,
) -> Tree:
    """Repeat `state, done = step(state, given, index)` at most `limit` times.

    Rows that are `done` leave both trees, and return in the result with their last state.
    A step that gives None for `done` stops no row. On a GPU and in a graph, finished rows stay and
    are masked, which gives the same result without a wait or a change of shape.
    """
    if in_regions() or not for_a_cpu(*tensors_of(state)[:1]):
        return _iterate_in_place(step, state, given, limit)
    parts, places = [], []
    rows = None
    for index in range(limit):
        state, done = step(state, given, index)
        if done is None or index == limit - 1:
            continue
        finished = int(done.sum())
        if finished == len(done):
            break
        if finished:
            leaving, staying = (~done).argsort(stable=True).tensor_split([finished])
            parts.append(take(state, leaving))
            places.append(leaving if rows is None else rows[leaving])
            rows = staying if rows is None else rows[staying]
            state, given = take(state, staying), take(given, staying)
    if rows is None:
        return state
    order = torch.cat([rows, *places]).argsort()
    return map_tensors(lambda *pieces: torch.cat(pieces).index_select(0, order), state, *parts)

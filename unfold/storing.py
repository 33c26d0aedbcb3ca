"""Any module's knobs, parameters and buffers, to a checkpoint and back."""

from os import PathLike
from typing import Any

from torch import Tensor, nn

from classical.errors import InputError, warn
from classical.knob import Knob, named_knobs
from unfold.adaptive import make_adaptive
from unfold.checkpoint import Checkpoint
from unfold.unfolding import Module, knob_values, set_knobs


def require_module(module: object, doing: str) -> None:
    if isinstance(module, type) and issubclass(module, nn.Module):
        raise InputError(f"{module.__name__} is a class. Give an instance: {module.__name__}(...).")
    if not isinstance(module, nn.Module):
        raise InputError(
            f"There is nothing to {doing}: the receiver is a {type(module).__name__}, which holds "
            "no parameters or knobs. Write it as a torch.nn.Module."
        )


def weights_of(module: nn.Module) -> dict[str, Tensor]:
    """Its `state_dict` without the knobs' values. The tensors are the module's own."""
    paths = [
        x for x, part in module.named_modules(remove_duplicate=False) if isinstance(part, Knob)
    ]
    inside = tuple(f"{x}.{y}".lstrip(".") for x in paths for y in ("value", "parametrizations"))
    state = module.state_dict(keep_vars=True)
    return {name: value for name, value in state.items() if not name.startswith(inside)}


def capture(module: nn.Module, config: dict[str, Any], record: dict[str, Any]) -> Checkpoint:
    weights = weights_of(module)
    for name, value in weights.items():
        if not isinstance(value, Tensor) or value.is_sparse or nn.parameter.is_lazy(value):
            raise InputError(
                f"A checkpoint holds dense tensors only, and {name!r} is none. Run a lazy module "
                "once, and register a sparse buffer with persistent=False."
            )
    copies = {name: value.detach().cpu().clone() for name, value in weights.items()}
    return Checkpoint(knob_values(module), config, record, copies)


def fill(module: nn.Module, checkpoint: Checkpoint) -> None:
    """If anything does not fit, nothing is set."""
    stored = checkpoint.weights
    adaptive = (
        x for x in named_knobs(module) if f"{x}.adaptation.bias".lstrip(".") in (stored or ())
    )
    added, own = make_adaptive(module, adaptive), weights_of(module)
    try:
        if stored is not None:
            _check_weights(own, stored)
        set_knobs(module, checkpoint.knobs)
    except InputError:
        for knob in added:
            knob.adaptation = None
        raise
    for knob in added:  # A weight that asks for a gradient would turn the kernels off.
        knob.requires_grad_(knob.value.requires_grad)
    if stored:
        module.load_state_dict(stored, strict=False)
    elif missing := [name for name, value in own.items() if isinstance(value, nn.Parameter)]:
        warn(f"The checkpoint holds only knobs, so {missing[0]!r} is untrained. Train it again.")


def _check_weights(own: dict[str, Tensor], stored: dict[str, Tensor]) -> None:
    if odd := sorted(own.keys() ^ stored.keys()):
        side = "the receiver" if odd[0] in own else "the stored values"
        raise InputError(f"The tensor {odd[0]!r} is only in {side}.")
    for name, value in own.items():
        if nn.parameter.is_lazy(value):
            continue
        then, now = (f"{'complex ' * x.is_complex()}{list(x.shape)}" for x in (stored[name], value))
        if then != now:
            raise InputError(
                f"The tensor {name!r} is stored with shape {then}, but the receiver needs {now}."
            )


def save(module: nn.Module, path: str | PathLike[str]) -> None:
    """Write a module's knobs, parameters and buffers to one `.safetensors` file."""
    require_module(module, "save")
    capture(module, {}, {}).save(path)


def load(module: Module, path: str | PathLike[str]) -> Module:
    """Fill `module` from a checkpoint file or a training's folder, and return it.

    The module may be unfolded or not, and its knobs become adaptive if the file's are. It is
    returned in evaluation mode, as `fit` returns one. Loading runs no code from the file.

    >>> import tempfile, torch
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(first := nn.Linear(2, 2), f"{folder}/mine.safetensors")
    ...     second = load(nn.Linear(2, 2), f"{folder}/mine.safetensors")
    >>> torch.equal(first.weight, second.weight)
    True
    """
    require_module(module, "load")
    checkpoint = Checkpoint.load(path)
    try:
        fill(module, checkpoint)
    except InputError as error:
        raise InputError(
            f"{path}: the checkpoint does not fit this {type(module).__name__}. {error} Build the "
            "receiver with the arguments that it was trained with."
        ) from None
    return module.eval()

"""`fit`: a trained copy of any module."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from copy import deepcopy
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import torch
from torch import Tensor, nn

import unfold
from classical.adapters.receivers import AnyReceiver, nan_message, warn_of_sign
from classical.adapters.recording import Recording
from classical.adapters.sources import AnyLink, Source, as_source
from classical.errors import InputError, suggest, warn
from classical.knob import named_knobs
from classical.link import Frames
from classical.settings import checked
from classical.turbo import TurboReceiver
from unfold.adaptive import adaptations
from unfold.checkpoint import FILE_NAME
from unfold.settings import TrainingSettings
from unfold.storing import require_module, weights_of
from unfold.unfolding import Module, is_unfolded, share_parameters
from unfoldrx import own_packages
from unfoldrx.results.differences import refuse_difference
from unfoldrx.results.folders import choose_folder, holding, refuse_strangers
from unfoldrx.simulation import fingerprints
from unfoldrx.simulation.axes import range_in_ebn0
from unfoldrx.simulation.machine import keep_freed_memory
from unfoldrx.simulation.progress import Meter

if TYPE_CHECKING:
    import train
else:
    train = own_packages.training()

_BITS_A_STEP = 2**15
_WORSE = 1.25
_USUALLY_MEANT = {"lr": "learning_rate", "epochs": "steps", "batch": "batch_size"}
_FREE_ON_RESUMING = {"steps", "references", "baseline"}


class Origin(Protocol):
    """The maker of a link and a receiver, if it keeps a record of its own in the checkpoint.

    Attributes:
        description: all that builds the receiver again.
        provenance: more entries for the checkpoint's record.
        files: a digest of each file that was read.
    """

    description: dict[str, Any]
    provenance: dict[str, Any]
    files: dict[str, str]

    def check(self, description: dict[str, Any], files: dict[str, str], folder: Path) -> None:
        """Raises if these stored ones are of another training."""


def fit(
    link: AnyLink,
    receiver: Module,
    ebn0_db: Any = None,
    *,
    esn0_db: Any = None,
    snr_db: Any = None,
    steps: int = 500,
    batch_size: int | None = None,
    learning_rate: float | None = None,
    loss: str | Callable[..., Tensor] | None = None,
    second: tuple[AnyLink, nn.Module] | None = None,
    baselines: Mapping[str, AnyReceiver] | None = None,
    out: str | PathLike[str] | None = None,
    progress: bool = True,
    compile: bool = False,
    _origin: Origin | None = None,
    **options: Any,
) -> Module:
    """A trained copy of `receiver`, at its best validated step and in evaluation mode.

    It trains every parameter that requires a gradient. If no knob is a parameter yet, all knobs
    become ones first.

    Args:
        link: as for `compare`.
        receiver: any module that `compare` takes. It is left as it is.
        ebn0_db: the range that each frame's Eb/N0 is drawn from, or one value.
        esn0_db, snr_db: that range on another axis.
        steps: batches, each with one step of Adam. The rate decays along a cosine.
        batch_size: by default, frames of about 32,000 bits in all, from 4 to 256.
        learning_rate: by default 0.03 for knobs alone, and otherwise 0.01.
        loss: `extrinsic`, `end-to-end`, `soft-ber`, or your own `loss(llr, bits)`, whose bits are
            floats. One written as `loss(reception, frames)` gets those. The default is a
            cross-entropy: `extrinsic` if the link's truth has `coded_bits`, else `end-to-end`.
        second: another link, and the same receiver as built for it. With `also={"ebn0_db": (low,
            high)}`, every other step trains the same parameters there, so that they suit both.
        baselines: receivers that TensorBoard shows beside it.
        out: a folder for `receiver.safetensors` and TensorBoard's events. If it holds this
            training already, that is continued.
        progress: whether to show it.
        compile: run the training steps through `torch.compile`, which takes minutes at first.
        options: other keys of a config's `training`, such as `adaptive`, `seed`, `groups`
            and `validation_frames`, and any argument of Lightning's `Trainer`.
    """
    require_module(receiver, "train")
    own, trainer = _split(options)
    own |= {"ebn0_db": range_in_ebn0(link, ebn0_db, esn0_db, snr_db), "steps": steps}
    given = {"batch_size": batch_size, "learning_rate": learning_rate}
    given |= {} if callable(loss) else {"loss": loss}  # type: ignore[dict-item]
    own |= {key: value for key, value in given.items() if value is not None}
    settings = checked(TrainingSettings, "", own)
    folder = None if out is None else choose_folder(out, "")
    if folder is not None:
        refuse_strangers(folder, train.state.STATE_FILE, (FILE_NAME, "tensorboard"))
    source = as_source(link, settings.ebn0_db[0], strict=_origin is None)
    source = source.within(*settings.ebn0_db) if isinstance(source, Recording) else source
    chosen = "groups" in own or settings.adaptive or not is_unfolded(receiver)
    rung = partial(unfold.unfold, groups=settings.groups, adaptive=settings.adaptive)
    copy: Module = (rung if chosen else deepcopy)(receiver)
    if second is not None:
        second = second[0], (rung if chosen else deepcopy)(second[1])
        share_parameters(copy, second[1])
    points = fingerprints.probe_points(*settings.ebn0_db, 4)
    frames = fingerprints.probe_frames(source, points)
    broken = fingerprints.answer("", copy, frames)[1:].isnan().any(1)
    if broken.any() and _origin is None:
        raise InputError(
            nan_message("The receiver", int(broken.sum()), points[1:][broken.int().argmax()])
        )
    what = _trainable(copy, settings, "training." * (_origin is not None))
    settings = settings.model_copy(
        update=_defaults(source, frames, copy) | {x: getattr(settings, x) for x in own}
    )
    source.require_room(settings.batch_size, "training.batch_size" if _origin else "batch_size")

    module = train.UnfoldedModule(copy, source, settings, loss=loss, second=second, compile=compile)
    training = train.fitting.Training(module, folder, baselines or {}, trainer)
    keep_freed_memory()
    with ExitStack() as stack:
        if folder is not None and training.is_first:
            stack.enter_context(holding(folder))
        state = _state(module, source, frames, loss, folder, _origin)
        if progress and training.is_first:
            print(f"Training {what}.", flush=True)
        meter = stack.enter_context(Meter(progress and training.is_first))
        if state.progress.steps_done:
            meter.say(f"Resuming after step {state.progress.steps_done}.")
        report = train.callbacks.Report(
            meter.say, lambda done: meter.show("Training", done / steps)
        )
        described = (
            _origin.provenance if _origin else {"training": settings.model_dump(mode="json")}
        )
        record = training.run(state, described, report).record
        if record["validation_loss"] is not None:
            kept = "Kept step {step}: validation loss {validation_loss:.4f}, untrained {0:.4f}."
            meter.say(kept.format(record["untrained_validation_loss"], **record))
            if record["validation_loss"] > _WORSE * abs(record["untrained_validation_loss"]) > 0:
                warn(
                    "Training made the receiver worse: its validation loss rose. Lower "
                    f"learning_rate from {settings.learning_rate:g}, or try the loss soft-ber."
                )
    if isinstance(copy, TurboReceiver):
        copy.through_decoder = receiver.through_decoder  # type: ignore[assignment]
    warn_of_sign("The trained receiver", module.validation.tally)
    copy.zero_grad()
    return copy.eval()


def _split(options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Into ours and the trainer's."""
    ours = [
        key
        for key in TrainingSettings.model_fields
        if key not in ("link", "baseline", "references")
    ]
    for key in options:
        if key in _USUALLY_MEANT:
            raise InputError(f"fit has no option {key!r}. Use {_USUALLY_MEANT[key]}.")
        if key not in (known := [*ours, *train.hardware.OPTIONS]):
            raise InputError(f"fit has no option {key!r}. {suggest(key, known)}")
    if isinstance(options.get("groups"), str):
        options = options | {"groups": [options["groups"]]}
    own = {key: value for key, value in options.items() if key in ours}
    return own, {key: value for key, value in options.items() if key not in ours}


def _weights(receiver: nn.Module) -> list[str]:
    """Those that belong to no knob."""
    own = weights_of(receiver).items()
    return [name for name, value in own if value.requires_grad and "adaptation." not in name]


def _trainable(receiver: nn.Module, settings: TrainingSettings, section: str) -> str:
    learns = {x: y for x, y in named_knobs(receiver).items() if y.value.requires_grad}
    adaptive = adaptations(receiver)
    names = [f"{x} (adaptive)" if x in adaptive else x for x in learns]
    if not (names := names + _weights(receiver)):
        raise InputError(
            f"There is nothing to train: the receiver has no parameter that requires a gradient, "
            f"and no knobs in {', '.join(settings.groups)}. Add an nn.Parameter or a "
            f"classical.Knob, or choose other {section}groups."
        )
    count = sum(x.numel() for x in receiver.parameters() if x.requires_grad)
    more = f" and {len(names) - 12} more" if len(names) > 12 else ""
    return f"{count:,} parameter{'s' * (count > 1)}: {', '.join(names[:12])}{more}"


def _defaults(link: Source, frames: Frames, receiver: nn.Module) -> dict[str, Any]:
    return {
        "batch_size": min(max(_BITS_A_STEP // link.k, 4), 256),
        "learning_rate": 0.01 if _weights(receiver) else 0.03,
        "loss": "extrinsic" if hasattr(frames.truth, "coded_bits") else "end-to-end",
        "validation_frames": min(max(8 * _BITS_A_STEP // link.k, 128), 2048),
    }


def _state(
    module: "train.UnfoldedModule",
    link: Source,
    frames: Frames,
    loss: object,
    folder: Path | None,
    origin: Origin | None,
) -> "train.state.TrainingState":
    """The folder's, if it holds the same training, or else a new one."""
    states, receiver = train.state, deepcopy(module.receiver)
    path = None if folder is None else folder / states.STATE_FILE
    initial = {name: x.detach().cpu().clone() for name, x in weights_of(receiver).items()}
    state = states.TrainingState({}, {}, states.Progress(), initial)
    stored = states.TrainingState.load(path) if path and path.exists() else None
    if folder and stored and stored.progress.steps_done:
        state = stored
        if origin:
            origin.check(state.config, state.progress.files, folder)
        # A script that is run again draws other first weights, and is no other training for that.
        fitting = {x: y for x, y in state.initial.items() if x in initial}
        if all(value.shape == initial[name].shape for name, value in fitting.items()):
            receiver.load_state_dict(fitting, strict=False)
    training = module.settings.model_dump(mode="json", exclude=_FREE_ON_RESUMING)
    if callable(loss):
        training["loss"] = getattr(loss, "__name__", type(loss).__name__)
    with torch.no_grad():
        llr = fingerprints.answer("", receiver, frames)
    marks = {"link": fingerprints.of_link(link, frames)}
    marks["receiver"] = fingerprints.of_receiver(receiver, llr)
    if module.second_link and module.settings.also and not origin:
        points = fingerprints.probe_points(*module.settings.also.ebn0_db, 2)
        drawn = fingerprints.probe_frames(module.second_link, points)
        marks["second link"] = fingerprints.of_link(module.second_link, drawn)
    later = {} if origin else fingerprints.of_training(receiver, module.loss, frames)
    if folder and state is stored:
        then = state.progress.identity
        if not origin and "training" in then:
            refuse_difference(training, {"adaptive": False} | then["training"], folder)
        for part, mark in (marks | {x: y for x, y in later.items() if x in then}).items():
            fingerprints.refuse_change(f"the {part}", mark, then.get(part), bool(origin), folder)
    state.progress.identity = marks | later | {"training": training}
    state.progress.files = origin.files if origin else {}
    return state._replace(config=origin.description if origin else state.config)

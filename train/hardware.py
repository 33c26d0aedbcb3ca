"""Lightning's `Trainer`, from our defaults and the user's options."""

import inspect
import logging
import os
import socket
from pathlib import Path
from typing import Any

import torch
from lightning.pytorch import Callback, Trainer
from lightning.pytorch.accelerators import CUDAAccelerator, MPSAccelerator
from lightning.pytorch.plugins.environments import LightningEnvironment, SLURMEnvironment
from lightning.pytorch.strategies import DDPStrategy
from lightning.pytorch.utilities.exceptions import MisconfigurationException

from classical.errors import InputError, warn

OPTIONS = tuple(inspect.signature(Trainer).parameters)

_DEFAULTS = {
    "accelerator": "cpu",
    "devices": 1,
    "max_epochs": -1,
    "reload_dataloaders_every_n_epochs": 1,
    "use_distributed_sampler": False,
    "inference_mode": False,
    "logger": False,
    "log_every_n_steps": 1,
    "enable_progress_bar": False,
    "enable_model_summary": False,
}
_LOOPBACK = "127.0.0.1"


class _Ddp(DDPStrategy):
    """Whole processes, which meet on the loopback address if Lightning itself starts them all.

    Frames that stop early leave the later steps' knobs without a gradient.
    """

    def __init__(self) -> None:
        super().__init__(find_unused_parameters=True, broadcast_buffers=False)

    def setup_distributed(self) -> None:
        place = self.cluster_environment
        local = isinstance(place, LightningEnvironment) and self.num_nodes == 1
        if place and local and not torch.distributed.is_initialized():
            self.set_world_ranks()
            loopback = next((x for _, x in socket.if_nameindex() if x.startswith("lo")), None)
            for backend in ("GLOO", "NCCL") if loopback else ():
                os.environ.setdefault(f"{backend}_SOCKET_IFNAME", str(loopback))
            first, size, port = self.global_rank == 0, self.world_size, place.main_port
            # Left to itself, torch's store listens on every interface.
            own = socket.create_server((_LOOPBACK, port)).detach() if first else None
            store = torch.distributed.TCPStore(_LOOPBACK, port, size, first, master_listen_fd=own)
            torch.distributed.init_process_group(
                self._get_process_group_backend(),
                store=store,
                rank=self.global_rank,
                world_size=size,
            )
        super().setup_distributed()


def _without_mps(accelerator: Any) -> Any:
    unsuited = "Apple's MPS lacks the complex solvers and the double precision that receivers use"
    if accelerator == "mps":
        raise InputError(f"{unsuited}. Use the accelerator cpu.")
    automatic = accelerator in ("gpu", "auto") and not CUDAAccelerator.is_available()
    if automatic and MPSAccelerator.is_available():
        warn(f"{unsuited}, so the training runs on the CPU.")
        return "cpu"
    return accelerator


def make_trainer(options: dict[str, Any], folder: Path | None) -> Trainer:
    own = options.get("callbacks") or []
    own = [own] if isinstance(own, Callback) else list(own)
    # Under SLURM, Lightning would load any `hpc_ckpt_*.ckpt` that it finds in its root folder.
    root = (folder or Path()) / "lightning"
    saving = any(hasattr(callback, "best_model_path") for callback in own)
    chosen: dict[str, Any] = _DEFAULTS | {"default_root_dir": root, "enable_checkpointing": saving}
    chosen |= options | {"callbacks": own}
    chosen["accelerator"] = _without_mps(chosen["accelerator"])
    if SLURMEnvironment.detect() and "plugins" not in chosen:
        alone = str(chosen["devices"]) == "1" or os.environ.get("SLURM_NTASKS") == "1"
        alone = alone and chosen.get("num_nodes", 1) == 1
        chosen["plugins"] = LightningEnvironment() if alone else SLURMEnvironment(False)
    for name in ("lightning.pytorch", "lightning.fabric"):
        logging.getLogger(name).setLevel(logging.WARNING)
    make: Any = Trainer
    try:
        trainer = make(**chosen | {"callbacks": list(own)})
        if isinstance(trainer.strategy, DDPStrategy) and isinstance(
            chosen.get("strategy", ""), str
        ):
            trainer = make(**chosen | {"strategy": _Ddp()})
    except (MisconfigurationException, ValueError, TypeError, ImportError, RuntimeError) as error:
        given = ", ".join(f"{name} {value!s:.30}" for name, value in options.items())
        raise InputError(
            f"Lightning refuses {given}: {str(error).strip().rstrip('.')}. Two processes, for "
            "example, are the accelerator cpu, devices 2 and the strategy ddp."
        ) from None
    return trainer

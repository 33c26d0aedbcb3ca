"""How a receiver is trained. Checkpoints carry these settings, so they load without `train`."""

from typing import Any, Literal

from pydantic import Field

from classical.knob import Group
from classical.settings import Count, Decibels, Seed, Settings


class Also(Settings):
    link: dict[str, Any] = Field({})
    ebn0_db: tuple[Decibels, Decibels]
    every: int = Field(2, ge=2)


class TrainingSettings(Settings):
    steps: Count = 500
    batch_size: Count = Field(4, le=2**16, description="Frames in a step")
    learning_rate: float = Field(0.03, gt=0, description="Adam's, decaying along a cosine")
    gradient_clip: float = Field(1.0, gt=0, description="The largest gradient norm")
    ebn0_db: tuple[Decibels, Decibels] = Field((0.0, 10.0), description="Drawn from this range")
    groups: tuple[Group, ...] = Field(
        ("damping", "variances", "mixture", "scales"), min_length=1, description="Knobs to train"
    )
    adaptive: bool = Field(False, description="Knobs also become functions of each frame's state")
    loss: Literal["extrinsic", "end-to-end", "soft-ber"] = Field(
        "extrinsic", description="Only `extrinsic` keeps the decoder out of the graph"
    )
    outer_iterations: Count | None = Field(
        None, description="Cuts the turbo loop in training steps"
    )
    link: dict[str, Any] = Field(
        {}, description="Link settings for training only, such as a short block"
    )
    also: Also | None = Field(
        None, description="A second link for some steps: its `link` settings, `ebn0_db` and `every`"
    )
    seed: Seed = 0
    validate_every: Count = 100
    validation_frames: Count = Field(128, description="At each point")
    validation_points: Count = Field(3, le=50, description="Evenly spaced over ebn0_db")
    keep: Literal["ber", "loss"] = Field("ber", description="The checkpoint has the lowest of this")
    baseline: str | None = Field(None, description="The receiver shown beside it in TensorBoard")
    references: tuple[str, ...] = Field((), description="The receivers that `evaluate` adds")

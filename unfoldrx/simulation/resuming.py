"""The ledger of a run: a new one, or the folder's if that holds the same run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

from classical.adapters.receivers import is_genie, warn_of_decisions, who
from unfoldrx.results.differences import refuse_difference
from unfoldrx.results.ledger import FILE_NAME, Ledger, LinkEntry, ReceiverEntry
from unfoldrx.simulation import fingerprints
from unfoldrx.simulation.axes import offsets_of
from unfoldrx.simulation.worker import Bench

_PROBES = 6


class Origin(Protocol):
    """The maker of a link and receivers, if it keeps a record of its own in the folder."""

    title: str

    def joined(self, stored: Any, counted: list[str], folder: Path) -> tuple[Any, list[str]]:
        """The record with this run in it, and the receivers that it shows to be unchanged.

        Raises if the stored record, which may be None, is of another run.
        """

    def write(self, record: Any, folder: Path) -> None: ...


def open_ledger(
    bench: Bench, folder: Path | None, origin: Origin | None, hold: Callable[[Path], None]
) -> Ledger:
    """A new folder is made only once the receivers have answered trial frames."""
    sweep, link = bench.sweep, bench.link
    if existed := folder is not None and folder.exists():
        hold(folder)
    resumed = folder is not None and (folder / FILE_NAME).exists()
    ledger = Ledger.load(folder) if folder and resumed else Ledger()
    counted = [x for x in ledger.receivers if _frames(ledger, x)]
    if folder and counted:
        keys, prefix = ("seed", "block_size"), "sweep." * (origin is not None)
        now, then = ({prefix + key: getattr(x, key) for key in keys} for x in (sweep, ledger))
    else:
        ledger, now, then = Ledger(), {}, {}
    link_vouched, vouched = origin is not None and ledger.origin is not None, list[str]()
    if folder and origin:
        ledger.origin, vouched = origin.joined(ledger.origin, counted, folder)
    if folder:
        refuse_difference(now, then, folder)

    ends, count = (sweep.ebn0_db[0], sweep.ebn0_db[-1]), min(_PROBES, sweep.block_size)
    ledger.probes_db = ledger.probes_db or fingerprints.probe_points(*ends, count)
    frames = fingerprints.probe_frames(link, ledger.probes_db)
    mark = fingerprints.of_link(link, frames)
    if folder and counted:
        fingerprints.refuse_change("the link", mark, ledger.link.fingerprint, link_vouched, folder)
    ledger.link = LinkEntry(
        fingerprint=mark,
        side_information=link.side_information,
        channel_metric=link.channel_metric,
        offsets_db=offsets_of(link),
    )
    for name, receiver in bench.receivers.items():
        llr = fingerprints.answer(name, receiver, frames, bench.device)
        warn_of_decisions(who(name), llr, frames.bits)
        mark = fingerprints.of_receiver(receiver, llr)
        if folder and name in counted:
            what, stored = f"the receiver {name!r}", ledger.receivers[name].fingerprint
            fingerprints.refuse_change(what, mark, stored, name in vouched, folder)
        ledger.receivers[name] = ReceiverEntry(fingerprint=mark, genie=is_genie(receiver))

    ledger.seed, ledger.block_size, ledger.target = sweep.seed, sweep.block_size, sweep.target
    ledger.title = origin.title if origin else ledger.title
    if folder:
        if not existed:
            hold(folder)
        ledger.save(folder)
        if origin:
            origin.write(ledger.origin, folder)
    return ledger


def _frames(ledger: Ledger, name: str) -> int:
    return sum(at[name].card.tally.frames for at in ledger.counts.values() if name in at)

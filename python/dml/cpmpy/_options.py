"""The keywords that a solve takes."""

import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass

from ._model import optional


@dataclass(frozen=True, kw_only=True)
class Options:
    """All but the last two are the options of DML's `Solver` that have the same names.

    Attributes:
        time_limit: Stop after so many seconds.
        workers: Use this many cores, rather than all.
        seed: Seed the random choices.
        gap: Stop when the objective is within this share of its bound.
        work: Stop after so many units of work, each about one propagation.
        repeatable: Have several workers give the same answer on every run.
        only: Keep only the standard strategies of these names.
        engine: Add the strategy that this DML function makes of `engine_data` and a quest.
        engine_data: Any data. Each CPMpy variable in it arrives as its number in DML.
    """

    time_limit: float | None = None
    workers: int | None = None
    seed: int | None = None
    gap: float | None = None
    work: int | None = None
    repeatable: bool = False
    only: Iterable[str] | None = None
    engine: str | None = None
    engine_data: object = ()

    def __post_init__(self) -> None:
        for name in ("time_limit", "workers", "work"):
            value = getattr(self, name)
            if value is not None and not value > 0:
                raise ValueError(f"{name} must be positive, but is {value}")
        if self.gap is not None and not self.gap >= 0:
            raise ValueError(f"gap must not be negative, but is {self.gap}")
        if isinstance(self.only, str):
            raise TypeError(f"only must be a list of names, such as [{self.only!r}]")

    def data(self) -> dict[str, object]:
        """Their part of a `PackedRequest.request`, but for the engine."""
        is_timed = self.time_limit is not None and math.isfinite(self.time_limit)
        counts = {"workers": self.workers, "seed": self.seed, "work": self.work}
        return {
            **{name: optional(None if count is None else operator.index(count)) for name, count in counts.items()},
            "seconds": optional(float(self.time_limit or 0) if is_timed else None),
            "gap": optional(None if self.gap is None else float(self.gap)),
            "repeatable": bool(self.repeatable),
            "only": optional(None if self.only is None else list(self.only)),
        }

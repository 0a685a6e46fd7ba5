"""Builds the library's samplers from keyword arguments."""

import secrets
from typing import Any

from ._binding import FilePath, Handle, configure, lib, texts, whole_number
from .errors import ArgumentError

_PROPOSALS = {"metropolis": "PROPOSAL_RANDOM_WALK", "mala": "PROPOSAL_LANGEVIN"}


def seed_or_fresh(seed: int | None) -> int:
    return secrets.randbelow(10**9) if seed is None else seed


def set_target(run: Handle, target_ess: float | None, max_draws: int | None) -> None:
    if target_ess is not None:
        lib.run_set_target_ess(run, target_ess, whole_number(max_draws or 0, "max_draws"))
    elif max_draws is not None:
        raise ArgumentError("`max_draws` is the cap for `target_ess`; without that, use `draws`")


def nuts_sampler(
    dimension: int,
    *,
    metric: str | None,
    adaptation: str | None,
    start: FilePath | None,
    takes_positions: bool,
    out: FilePath | None,
    keep_warmup: bool,
    **numbers: Any,
) -> Handle:
    nuts, metrics = lib.nuts_new(), texts(lib.metric_name)
    if metric is not None:
        if metric not in metrics:
            raise ArgumentError(f"`metric` must be one of {metrics}, not {metric!r}")
        lib.nuts_set_metric(nuts, metrics.index(metric))
    if adaptation is not None:
        lib.nuts_add_stages(nuts, adaptation)
    configure("nuts", nuts, **numbers)
    if start is not None:
        lib.nuts_add_saved_starts(nuts, start, dimension, takes_positions)
    if out is not None:
        lib.nuts_set_output(nuts, out, keep_warmup)
    sampler: Handle = lib.nuts_sampler(nuts)
    return sampler


def metropolis_sampler(name: str, of_nuts: dict[str, Any], **numbers: Any) -> Handle:
    if name not in _PROPOSALS:
        raise ArgumentError(f"`sampler` must be one of {['nuts', *_PROPOSALS]}, not {name!r}")
    for setting, value in of_nuts.items():
        if value is not None:
            raise ArgumentError(f"`{setting}` is for NUTS, and not for sampler={name!r}")
    metropolis = lib.metropolis_new(lib.constants[_PROPOSALS[name]])
    configure("metropolis", metropolis, **numbers)
    sampler: Handle = lib.metropolis_sampler(metropolis)
    return sampler

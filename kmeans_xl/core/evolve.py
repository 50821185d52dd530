"""The search on a table small enough to hold: keep the best local optima, and breed better ones from them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kmeans_xl.core import breed
from kmeans_xl.core.arena import Arena, Batch
from kmeans_xl.core.descend import descend
from kmeans_xl.core.types import Floats, Ints, Run


@dataclass(frozen=True)
class Effort:
    survivors: int  # groupings kept from one generation to the next
    brood: int  # children per generation
    generations: int
    stall: int  # stop after this many generations without a new best
    islands: int  # separate populations, whose best then breed together
    work: float  # row-to-centre distances after which no generation starts
    sample: int  # rows searched, on a table that has more than twice as many
    finalists: int  # groupings carried from a sample to more rows


EFFORTS = {
    "quick": Effort(survivors=4, brood=8, generations=3, stall=2, islands=1, work=3e7, sample=2_000, finalists=2),
    "standard": Effort(survivors=12, brood=24, generations=30, stall=6, islands=1, work=4e8, sample=4_000, finalists=8),
    "thorough": Effort(16, brood=32, generations=60, stall=8, islands=6, work=8e9, sample=16_000, finalists=24),
}


class Evolved(NamedTuple):
    best: Batch  # different groupings, the best first
    founders: Batch  # the first local optima, which differ more from each other
    runs: list[Run]  # the founders, then each new best


def evolve(
    arena: Arena, known: Batch, effort: Effort, rng: np.random.Generator, tick: Callable[[float], None]
) -> Evolved:
    """Search for groupings better than the `known` ones. `tick` hears the share of the work done."""
    k = known.sums.shape[1]
    runs: list[Run] = []
    champions = first = known
    stages = effort.islands + (effort.islands > 1)
    for stage in range(stages):
        if stage < effort.islands:
            found = descend(arena, breed.founders(arena, effort.survivors, k, rng))
            if not stage:
                runs += map(
                    Run, ["kmeans++"] * effort.survivors, found.passes.tolist(), found.first_sse, found.batch.sse
                )
                first = fittest(arena, found.batch.join(known), effort.survivors)
            population = fittest(arena, found.batch.join(known), effort.survivors)
        else:
            population = fittest(arena, champions, 2 * effort.survivors)
        stalled = 0
        for generation in range(effort.generations):
            tick((stage + generation / effort.generations) / stages)
            if stalled >= effort.stall or arena.work > effort.work * (stage + 1) / stages:
                break
            size = max(effort.survivors, len(population.sse))
            bar = population.sse[-1] if len(population.sse) == size else np.inf
            found = descend(arena, _children(arena, population.centres, effort.brood, rng), bar)
            best = int(found.batch.sse.argmin())
            sse = float(found.batch.sse[best])
            stalled = 0 if sse < population.sse[0] - arena.noise else stalled + 1
            if sse < min(run.value for run in runs) - arena.noise:
                runs.append(Run("recombined", int(found.passes[best]), float(found.first_sse[best]), sse))
            population = fittest(arena, population.join(found.batch), size)
        champions = champions.join(population.take(np.arange(min(4, len(population.sse)))))
    return Evolved(fittest(arena, champions.join(population), effort.survivors), first, runs)


def fittest(arena: Arena, batch: Batch, count: int) -> Batch:
    """The best groupings, in order. Of those that tie within rounding, only the earliest stays."""
    order: Ints = np.argsort(batch.sse)[: np.count_nonzero(np.isfinite(batch.sse))]
    firsts = np.flatnonzero(np.diff(batch.sse[order], prepend=-np.inf) > arena.noise)
    return batch.take(np.minimum.reduceat(order, firsts)[:count])


def _children(arena: Arena, parents: Floats, count: int, rng: np.random.Generator) -> Floats:
    mothers, fathers = parents[rng.integers(len(parents), size=(2, count))]
    children = breed.cross(mothers, fathers, rng)
    mutants = count * 2 // 3
    children[:mutants] = breed.relocate(arena, children[:mutants], rng)
    return children

"""The genetic search, on a table small enough to hold: keep the best local optima, and breed better ones from them."""

from typing import NamedTuple

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.batch import Batch, BatchData
from kmeans_xl.core.local_search import Descents
from kmeans_xl.core.sampling import draw
from kmeans_xl.core.seeding import KMeansPlusPlus
from kmeans_xl.core.types import Repetition, Step
from kmeans_xl.core.ward import merge_cheapest
from kmeans_xl.progress import Progress

_USUAL_PASSES = 30  # of one descent
_FEWEST_GENERATIONS = 3  # that the work must pay for
_ELITE = 4  # groupings that each island sends to the last stage
_CONTENDER = 1.03  # a grouping this much worse than the best on a sample is not tried on more rows
_EMPTY = 1e-30  # as a weight


class Effort(NamedTuple):
    survivors: int  # groupings kept from one generation to the next
    offspring: int  # children per generation
    generations: int
    stall: int  # stop after this many generations without a new best, and one more for each 4 clusters
    islands: int  # separate populations, whose best then breed together
    work: float  # row-to-centre distances after which no generation starts
    sample: int  # rows searched, on a table that has more than twice as many
    finalists: int  # groupings carried from a sample to more rows

    def follow_up(self) -> "Effort":
        """The shorter search that goes on from the finalists, on a larger sample.

        The shares, like the figures of `EFFORTS`, trade time for quality on the benchmark of known optima.
        """
        return self._replace(
            survivors=self.finalists,
            offspring=self.offspring * 3 // 8,
            generations=self.generations // 5,
            stall=self.stall // 4,
            islands=1,
            work=self.work * 2 / 3,
        )


EFFORTS = {
    "quick": Effort(4, offspring=8, generations=3, stall=2, islands=1, work=3e7, sample=2_000, finalists=3),
    "standard": Effort(16, offspring=32, generations=40, stall=4, islands=1, work=6e8, sample=4_000, finalists=9),
    "thorough": Effort(24, offspring=32, generations=80, stall=8, islands=5, work=1e10, sample=16_000, finalists=27),
}


class GeneticSearch:
    """Searches for a grouping better than the `known` one, which serves if rounding spoils all others."""

    def __init__(self, data: BatchData, known: Batch, effort: Effort, rng: np.random.Generator) -> None:
        self.data, self.known, self.effort, self.rng = data, known, effort, rng
        self.k = known.sums.shape[1]
        self.best = known
        self._initial = self._survivors = known
        self.runs: list[Repetition] = []  # the initial population, then each new best
        self.best_run = 0
        self._lineage: tuple[Descents, int] | None = None
        # Where one descent is dear, there are fewer of them.
        descent_work = _USUAL_PASSES * self.k * (data.row_work + 4 * self.k)
        self.affordable = max(2, int(effort.work / (_FEWEST_GENERATIONS * descent_work)))

    def run(self, progress: Progress, starts: Floats | None = None) -> None:
        """Search from these (B, k, d) starts in the units of `data`, or else from fresh ones."""
        effort = self.effort
        stages = effort.islands + (effort.islands > 1)
        elite = self.known
        for stage in range(stages):
            population = self._initial_population(starts) if stage < effort.islands else elite
            population, stalled = fittest(self.data, population, effort.survivors), 0
            for generation in range(effort.generations):
                progress("Searching", (stage + generation / effort.generations) / stages)
                if stalled >= effort.stall + self.k // 4 or self.data.work > effort.work * (stage + 1) / stages:
                    break
                record = population.sse[0]
                population = self._next_generation(population)
                stalled = 0 if population.sse[0] < record - self.data.noise else stalled + 1
            elite = elite.join(population.take(np.arange(min(_ELITE, len(population.sse)))))
        self._survivors = population

    def finalists(self, count: int) -> Floats:
        """The centres, in the units of the rows given, of groupings that may prove best on more rows.

        Half are from the initial population, which is more varied than the survivors.
        """
        leaders = fittest(self.data, self.best.join(self._survivors), (count + 1) // 2)
        chosen = fittest(self.data, leaders.join(self._initial), count)
        return self.data.in_given_units(chosen.centres[chosen.sse <= abs(chosen.sse[0]) * _CONTENDER])

    def path(self) -> tuple[Floats, list[Step]] | None:
        """The start and the passes that led to the best grouping, in the units of the rows given."""
        if self._lineage is None:
            return None
        descents, grouping = self._lineage
        steps = descents.steps(grouping)
        start, *centres = self.data.in_given_units(np.array([descents.starts[grouping], *(s.centres for s in steps)]))
        return start, [
            Step(where, step.value * self.data.sse_unit, round(step.moved * self.data.weight_unit, 6))
            for where, step in zip(centres, steps, strict=True)
        ]

    def _initial_population(self, starts: Floats | None) -> Batch:
        origin = "kmeans++" if starts is None else "sample"
        if starts is None:
            starts = new_seeder(self.data, self.rng).centres(self.k, min(self.effort.survivors, self.affordable))
        descents = Descents(self.data, starts[: self.affordable])
        if not self.runs:
            self._initial = fittest(self.data, descents.batch, self.effort.survivors)
        self._record(descents, origin, every_run=not self.runs)
        return descents.batch.join(self.known)

    def _next_generation(self, population: Batch) -> Batch:
        count = min(self.effort.offspring, self.affordable)
        mothers, fathers = population.centres[self.rng.integers(len(population.sse), size=(2, count))]
        children = cross(mothers, fathers, self.rng)
        split, extra = count * 3 // 4, int(self.rng.integers(1, max(3, self.k) + 1))
        children[:split] = add_and_merge(self.data, children[:split], extra, self.rng)
        children[split:] = relocate(self.data, children[split:], self.rng)
        full = len(population.sse) == self.effort.survivors
        descents = Descents(self.data, children, population.sse[-1] if full else np.inf)
        self._record(descents, "recombined", every_run=False)
        return fittest(self.data, population.join(descents.batch), self.effort.survivors)

    def _record(self, descents: Descents, origin: str, every_run: bool) -> None:
        sse, unit = descents.batch.sse, self.data.sse_unit
        winner = int(np.argmax(sse <= sse.min() + self.data.noise))
        margin = self.data.noise if self._lineage else -self.data.noise
        wins = sse[winner] < self.best.sse[0] - margin
        listed = np.flatnonzero(np.isfinite(sse)).tolist() if every_run else [winner] * int(wins)
        if wins:
            self.best, self._lineage = descents.batch.take(np.array([winner])), (descents, winner)
            self.best_run = len(self.runs) + listed.index(winner)
        if listed:
            passes, first = descents.summaries()
            self.runs += [
                Repetition(origin, int(passes[i]) + 1, float(first[i] * unit), float(sse[i] * unit)) for i in listed
            ]


def fittest(data: BatchData, batch: Batch, count: int) -> Batch:
    """The best groupings, in order. Of those that tie within rounding, only the earliest stays."""
    order: Ints = np.argsort(batch.sse)[: np.count_nonzero(np.isfinite(batch.sse))]
    firsts = np.flatnonzero(np.diff(batch.sse[order], prepend=-np.inf) > data.noise)
    return batch.take(np.minimum.reduceat(order, firsts)[:count])


def new_seeder(data: BatchData, rng: np.random.Generator) -> KMeansPlusPlus:
    """k-means++ on the batch's own distances."""
    return KMeansPlusPlus(
        data.x,
        data.weights.astype(data.real),
        lambda points: data.distances(data.coefficients(points)),
        lambda shape: 1 - rng.random(shape),  # as fair as the plain number, and a seed keeps its clusters
    )


def cross(mothers: Floats, fathers: Floats, rng: np.random.Generator) -> Floats:
    """Take a neighbourhood's centres from the father, and the rest of the map from the mother."""
    count, k, _ = mothers.shape
    each = np.arange(count)[:, None]
    focus = fathers[each, rng.integers(k, size=(count, 1))]
    outwards = [parent[each, np.argsort(((parent - focus) ** 2).sum(axis=2), axis=1)] for parent in (fathers, mothers)]
    from_father = np.arange(k) < rng.integers(1, k, size=(count, 1))
    return np.where(from_father[..., None], *outwards)


def relocate(data: BatchData, centres: Floats, rng: np.random.Generator) -> Floats:
    """Move one centre of each grouping, chosen at random, to where a centre is lacking."""
    count, k, _ = centres.shape
    centres = centres.copy()
    centres[np.arange(count), rng.integers(k, size=count)] = centres[:, -1]
    closest = data.closest(data.coefficients(centres[:, :-1]))[1]
    centres[:, -1] = new_seeder(data, rng)._replace(tries=2).next_centre(closest)[0]
    return centres


def add_and_merge(data: BatchData, centres: Floats, extra: int, rng: np.random.Generator) -> Floats:
    """Add centres where they are lacking, then merge the pairs that cost least (breathing k-means: Fritzke, 2020)."""
    closest = data.closest(data.coefficients(centres))[1]
    added = draw(np.abs(closest) * data.weights, 1 - rng.random((len(centres), extra)))
    enlarged = np.concatenate([centres, data.x[added]], axis=1)
    sums = data.batch_of(data.closest(data.coefficients(enlarged))[0], enlarged.shape[1]).sums
    totals = np.maximum(sums[..., -1], _EMPTY)  # an empty cluster merges at no cost
    data.work += totals.size * enlarged.shape[1] * extra / 4  # the merges, counted as distances
    return merge_cheapest(sums[..., :-1] / totals[..., None], totals, extra)

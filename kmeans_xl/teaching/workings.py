"""The steps of k-means, one block of formulas each."""

import numpy as np

from kmeans_xl.sheet import palette, styles
from kmeans_xl.sheet.styles import Style
from kmeans_xl.teaching import replay
from kmeans_xl.teaching.layout import (
    CENTRED,
    CONTROL,
    NAME,
    SEED_ROW,
    SIZE,
    SQUARES,
    SWITCHED,
    Layout,
    Ref,
    TableRefs,
    X,
    Y,
)
from kmeans_xl.teaching.replay import ReplayedStep

NEAREST_TO, FARTHEST, SPOT, DONOR, COPIES = range(6, 11)  # columns, beside a step's centres
_HEADS = {NEAREST_TO: "Nearest to", FARTHEST: "Distance", SPOT: "Spot", DONOR: "From", COPIES: "Points"}
_ASIDE = CENTRED.but(colour=palette.MUTED, size=9)


def write_workings(layout: Layout, steps: list[ReplayedStep]) -> None:
    _write_inputs(layout)
    _write_start(layout, steps[0])
    for number, step in enumerate(steps[1:], 1):
        _write_step(layout, number, step)

    blocks = [layout.block(number) for number in range(len(steps))]
    layout.colour_by_cluster([block.points(c) for block in blocks[1:] for c in (layout.was_in, layout.cluster)])
    layout.colour_by_cluster([blocks[0].points(layout.cluster)])
    first = blocks[1].points(layout.distances).at(0)
    shortest = "$" + blocks[1].points(layout.shortest).at(0).relative
    layout.highlight(
        [block.points(layout.distances) for block in blocks[1:]],
        f"{first.relative}={shortest}",
        across=layout.k,
        bold=True,
        bg_color=palette.FAINT,
    )


def _write_inputs(layout: Layout) -> None:
    front, lesson = layout.front, layout.lesson
    for i, (name, point) in enumerate(zip(lesson.names, lesson.points, strict=True)):
        layout.put(front.points(NAME).at(i), name)
        for d in 0, 1:
            layout.put(front.points(X + d).at(i), point[d], styles.INPUT.but(number=layout.coordinates[d].number))
        layout.put(front.points(layout.own_start).at(i), None, styles.INPUT.but(align="center"))


def _write_start(layout: Layout, step: ReplayedStep) -> None:
    block = _open_block(layout, 0, "Deal the points out like cards, in the order of their random numbers")
    draw = layout.was_in
    numbers = replay.draws(layout.lesson.seed, layout.n)
    seed = Ref(block.first_point - 2, draw)
    layout.formula(
        seed,
        f"MOD(INT(N({Ref(SEED_ROW, CONTROL)})),{replay.SEEDS})*{replay.SEED_STRIDE}+{replay.SEED_OFFSET}",
        numbers[0],
        Style(colour=palette.MUTED, align="right"),
        across=2,
    )
    layout.put(seed._replace(column=draw + 2), "from Seed", styles.MUTED.but(size=9, indent=1, align="left"))
    layout.put(seed.at(1), "Random number", styles.HEADING.but(align="right"), across=2)
    layout.headings(block.first_point - 2, layout.nearest, ["Dealt to", "Cluster"])
    for i in range(layout.n):
        own, dealt = layout.front.points(layout.own_start).at(i), block.points(layout.nearest).at(i)
        cell = block.points(draw).at(i)
        before = cell.at(-1) if i else seed
        layout.formula(cell, f"MOD({before.relative}*{replay.MULTIPLIER},{replay.MODULUS})", numbers[i + 1], across=2)
        layout.formula(
            dealt, f"1+MOD(RANK({cell.relative},{block.points(draw)},1)-1,{layout.k})", step.labels[i] + 1, CENTRED
        )
        layout.formula(
            block.points(layout.cluster).at(i),
            f"IFERROR(MATCH({own.relative},{block.centres(NAME)},0),{dealt.relative})",
            step.labels[i] + 1,
            CENTRED,
        )
    write_spots(layout)
    _write_centres(layout, 0, step, "Put each centroid at the average of its points")


def _write_step(layout: Layout, number: int, step: ReplayedStep) -> None:
    block = _open_block(layout, number, f"Each point joins the nearest of the centroids of step {number - 1}")
    before = layout.block(number - 1)
    layout.headings(block.first_point - 2, layout.was_in, ["Was in"])
    layout.distance_headings(block, layout.distances)
    layout.headings(block.first_point - 2, layout.shortest, ["Shortest"], "right")
    layout.headings(block.first_point - 2, layout.nearest, ["Nearest centroid", "Cluster"])
    for i, row in enumerate(range(block.first_point, block.first_point + layout.n)):
        x, y, shortest, nearest = (Ref(row, column) for column in (X, Y, layout.shortest, layout.nearest))
        layout.copy(Ref(row, layout.was_in), before.points(layout.cluster).at(i), CENTRED)
        distances = [Ref(row, layout.distances + j) for j in range(layout.k)]
        for j, cell in enumerate(distances):
            across, up = f"{x.relative}-{before.centres(X).at(j)}", f"{y.relative}-{before.centres(Y).at(j)}"
            layout.formula(cell, f"SQRT(({across})^2+({up})^2)", step.distances[i, j], layout.distance)
        span = f"{distances[0].relative}:{distances[-1].relative}"
        layout.formula(shortest, f"MIN({span})", step.distances[i].min(), layout.distance)
        layout.formula(nearest, f"MATCH({shortest.relative},{span},0)", step.nearest[i] + 1, CENTRED)
        layout.formula(
            Ref(row, layout.cluster),
            f"IFERROR(MATCH({spots(layout).at(i)},{block.centres(SPOT)},0),{nearest.relative})",
            step.labels[i] + 1,
            CENTRED,
        )
    _write_centres(layout, number, step, "Each centroid moves to the average of its points")
    _write_switched(layout, block)
    write_repair(layout, block, step)


def _open_block(layout: Layout, number: int, title: str) -> TableRefs:
    top, block = layout.block_row(number), layout.block(number)
    name = f"Step {number}" if number else "The formulas, step by step. Step 0: the start"
    layout.put(Ref(top, NAME), name, styles.PART, across=max(layout.squared, COPIES) + 1)
    layout.put(Ref(top + 1, NAME), title, styles.TITLE)
    layout.point_headings(block.first_point, layout.lesson.heads[0])
    for i in range(layout.n):
        for column, style in zip((NAME, X, Y), (styles.PLAIN, *layout.coordinates), strict=True):
            layout.copy(block.points(column).at(i), layout.front.points(column).at(i), style)
    return block


def _write_centres(layout: Layout, number: int, step: ReplayedStep, title: str) -> None:
    block = layout.block(number)
    clusters, squares = block.points(layout.cluster), block.points(layout.squared)
    layout.put(Ref(block.first_centre - 3, NAME), title, styles.TITLE)
    write_centre_headings(layout, block)
    for j in range(layout.k):
        name, mine = block.centres(NAME).at(j), step.labels == j
        count = f"COUNTIF({clusters},{name.relative})"
        for d in 0, 1:
            mean = f"SUMIF({clusters},{name.relative},{block.points(X + d)})/{count}"
            # The learner's edits can leave a cluster empty in spite of the repair.
            if_empty = layout.block(number - 1).centres(X + d).at(j) if number else f"AVERAGE({block.points(X + d)})"
            layout.formula(
                block.centres(X + d).at(j), f"IFERROR({mean},{if_empty})", step.centres[j, d], layout.means[d]
            )
        layout.formula(block.centres(SIZE).at(j), count, mine.sum(), CENTRED)
        within = f"SUMIF({clusters},{name.relative},{squares})"
        layout.formula(block.centres(SQUARES).at(j), within, step.squares[mine].sum(), layout.square)
    layout.formula(block.total(SIZE), f"SUM({block.centres(SIZE)})", layout.n, CENTRED.but(bold=True))
    layout.formula(
        block.total(SQUARES), f"SUM({block.centres(SQUARES)})", step.squares.sum(), layout.square.but(bold=True)
    )

    layout.headings(block.first_point - 2, layout.squared, ["Squared distance"], "right")
    for i in range(layout.n):
        cluster = clusters.at(i).relative
        terms = (f"({block.points(c).at(i).relative}-INDEX({block.centres(c)},{cluster}))^2" for c in (X, Y))
        layout.formula(squares.at(i), "+".join(terms), step.squares[i], layout.square)


def write_centre_headings(layout: Layout, tables: TableRefs) -> None:
    layout.point_headings(tables.first_centre, "Centroid")
    layout.headings(tables.first_centre - 2, SIZE, ["Points"])
    layout.headings(tables.first_centre - 2, SQUARES, ["Sum of squares"], "right")
    for j in range(layout.k):
        layout.put(tables.centres(NAME).at(j), j + 1, styles.chip(j))
    layout.put(tables.total(NAME), "All", CENTRED.but(bold=True))


def _write_switched(layout: Layout, block: TableRefs) -> None:
    was, now = block.points(layout.was_in), block.points(layout.cluster)
    joined = [layout.value(now.at(i)) for i in range(layout.n) if layout.value(now.at(i)) != layout.value(was.at(i))]
    layout.headings(block.first_centre - 2, SWITCHED, ["Newly joined"])
    for j in range(layout.k):
        name = block.centres(NAME).at(j).relative
        count = f"SUMPRODUCT(({now}={name})*({was}<>{name}))"
        layout.formula(block.centres(SWITCHED).at(j), count, joined.count(j + 1), CENTRED)
    layout.formula(block.total(SWITCHED), f"SUM({block.centres(SWITCHED)})", len(joined), CENTRED.but(bold=True))


def spots(layout: Layout) -> Ref:
    return layout.block(0).points(layout.squared + 1)


def write_spots(layout: Layout) -> None:
    xs, ys, cells = layout.block(0).points(X), layout.block(0).points(Y), spots(layout)
    layout.put(cells.at(-1), "Spot", _ASIDE.but(rule=palette.RULE))
    for i, spot in enumerate(replay.spots(layout.lesson.points)):
        x, y = xs.at(i).relative, ys.at(i).relative
        layout.formula(cells.at(i), f"1+SUMPRODUCT(({xs}>{x})+({xs}={x})*({ys}>{y}))", spot, _ASIDE)


def write_repair(layout: Layout, block: TableRefs, step: ReplayedStep) -> None:
    """The core's repair of empty clusters, which are common when random memberships start all centres together.

    Each empty cluster in turn takes the point that is farthest from its centre, with any others on the same
    spot, but never all that a cluster has left.
    """
    over = "A centroid that is nearest to no point takes the farthest one"
    layout.put(Ref(block.first_centre - 2, NEAREST_TO), over, _ASIDE, across=len(_HEADS))
    for column, head in _HEADS.items():
        layout.put(Ref(block.first_centre - 1, column), head, _ASIDE.but(rule=palette.RULE))

    taken = 0
    for j in range(layout.k):
        count = block.centres(NEAREST_TO).at(j)
        counted = f"COUNTIF({block.points(layout.nearest)},{block.centres(NAME).at(j).relative})"
        layout.formula(count, counted, np.sum(step.nearest == j), _ASIDE)
        results = {}
        if (i := step.taken.get(j)) is not None:
            copies = np.sum(step.labels == j)
            spot = layout.value(spots(layout).at(i))
            results = {FARTHEST: step.distances[i].min(), SPOT: spot, DONOR: step.nearest[i] + 1, COPIES: copies}
            taken += copies
        for column, formula in _formulas(layout, block, j).items():
            style = _ASIDE.but(number=layout.distance.number) if column == FARTHEST else _ASIDE
            cell = block.centres(column).at(j)
            layout.formula(cell, f'IF({count.relative}>0,"",{formula})', results.get(column, ""), style)
    layout.formula(block.total(COPIES), f"SUM({block.centres(COPIES)})", taken, _ASIDE)


def _formulas(layout: Layout, block: TableRefs, j: int) -> dict[int, str]:
    """What cluster j takes if it is empty. SUMPRODUCT works through arrays without Ctrl+Shift+Enter."""
    nearest, shortest, all_spots = block.points(layout.nearest), block.points(layout.shortest), spots(layout)
    farthest, spot = (block.centres(column).at(j).relative for column in (FARTHEST, SPOT))
    # What the clusters before it took. The heading is included, so that the range is never empty.
    gone, donors, copies = (Ref(block.first_centre - 1, column, j + 1) for column in (SPOT, DONOR, COPIES))
    left = f"COUNTIF({nearest},{nearest})-SUMIF({donors},{nearest},{copies})"
    spare = f"(COUNTIF({gone},{all_spots})=0)*({left}>COUNTIF({all_spots},{all_spots}))"
    return {
        FARTHEST: f"SUMPRODUCT(MAX({spare}*{shortest}))",
        SPOT: f"SUMPRODUCT(MAX({spare}*({shortest}={farthest})*{all_spots}))",
        DONOR: f"IFERROR(INDEX({nearest},MATCH({spot},{all_spots},0)),0)",
        COPIES: f"COUNTIF({all_spots},{spot})",
    }

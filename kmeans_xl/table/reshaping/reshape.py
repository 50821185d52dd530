"""Bring a table into the shape that is clustered, with one row for each item."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kmeans_xl.errors import InputError
from kmeans_xl.messages import counted
from kmeans_xl.options import Options
from kmeans_xl.table.names import folded
from kmeans_xl.table.recipe import Recipe
from kmeans_xl.table.reshaping.roll_up import roll_up, roll_up_again
from kmeans_xl.table.reshaping.transpose import transposed
from kmeans_xl.table.table import Table


@np.errstate(all="ignore")  # the values may be as large as floats get
def reshape(table: Table, options: Options) -> Table:
    if options.group_by is None and (options.aggregate or options.pivot):
        raise InputError(
            f"{'pivot' if options.pivot else 'aggregate'} needs to know whose lines to roll up. "
            "Set group_by to the column that names the items, such as the customer."
        )
    if options.transpose:
        table = transposed(table)
    if options.group_by is None:
        return table
    rolled = roll_up(table, options)
    if isinstance(options.weights, np.ndarray) and len(options.weights) != rolled.n_rows:
        raise InputError(
            f"There are {counted(len(options.weights), 'weight')}, but the lines roll up to "
            f"{counted(rolled.n_rows, 'item')}. Put the weights in a column and give its name."
        )
    return rolled


@np.errstate(all="ignore")
def reshape_again(table: Table, recipe: Recipe, columns: Sequence[str]) -> Table:
    """New data for a model of these columns. Rows that are in shape already stay as they are."""
    if not any(column.headed for column in table.columns) and len(table.columns) == len(columns):
        return table
    has_columns = all(table.position(name) is not None for name in columns)
    has_key = recipe.key is not None and table.position(recipe.key) is not None
    if recipe.transpose and not (has_columns or has_key):
        table = transposed(table)
        has_key = recipe.key is not None
    if not has_key:
        return table
    wanted = set(map(folded, columns))
    needed = [
        each for i, each in enumerate(recipe.summaries) if folded(each.name) in wanted or (recipe.pivot and not i)
    ]
    # A sum keeps its name, so only another column proves that the rows are rolled up.
    if recipe.pivot and table.position(recipe.pivot) is None and any(table.position(v) for v in recipe.pivot_values):
        return table
    if has_columns and not recipe.pivot and any(summary.name != summary.source for summary in needed):
        return table
    try:
        for name in filter(None, [recipe.pivot, *(name for each in needed for name in (each.source, each.times))]):
            table.find(name)
    except InputError as error:
        raise InputError(f"The new lines lack a column that was rolled up for the clusters. {error}") from None
    return roll_up_again(table, replace(recipe, summaries=tuple(needed)))

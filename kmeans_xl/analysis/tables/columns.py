"""What became of each of the source's columns, and why."""

import pandas as pd

from kmeans_xl.analysis.runs import Run
from kmeans_xl.messages import quoted
from kmeans_xl.preprocess import units
from kmeans_xl.preprocess.recode import recodings_of
from kmeans_xl.preprocess.roles import describing_columns
from kmeans_xl.table import Table


def columns(run: Run) -> pd.DataFrame:
    table, transformer = run.dataset.table, run.transformer
    transforms = {table.names[table.find(name)]: "Ordered" for name in run.options.ordinal or ()}
    transforms |= {transformer.numeric[position]: "Log" for position in transformer.knees}
    roles = _roles(run) | _roles_in_lines(table)
    lines = [
        (roles[name][0], transforms.get(name, "None"), run.decisions.reasons.get(name, roles[name][1]))
        for name in roles
    ]
    by_name = dict(zip(roles, lines, strict=True))
    for source, names in renamed_sources(table).items():
        what = quoted(names[0]) if len(names) == 1 else "the pivot's columns"
        by_name[source] = *by_name[table.names[table.find(names[0])]][:2], f"rolled up to {what}"
    return pd.DataFrame(by_name.values(), pd.Index(list(by_name), name="column"), ["role", "transform", "reason"])


def renamed_sources(table: Table) -> dict[str, list[str]]:
    """The source's columns that were rolled up under other names, each with those names."""
    if table.recipe is None:
        return {}
    pivoted = table.names[1 : 1 + len(table.recipe.pivot_values)]
    return {
        summary.source: list(pivoted) if pivoted and position == 0 else [summary.name]
        for position, summary in enumerate(table.recipe.summaries)
        if summary.source and summary.source not in (*table.names, table.recipe.pivot)
    }


def _roles_in_lines(table: Table) -> dict[str, tuple[str, str]]:
    """After group_by: the key, and the source's columns that the items do not have."""
    if table.lines is None or table.recipe is None:
        return {}
    recipe, names = table.recipe, set(table.names)
    rolled_up = {summary.source for summary in recipe.summaries}
    roles = {name: ("Leave out", "not rolled up") for name in table.lines.table.names if name not in rolled_up}
    if recipe.pivot:
        roles[recipe.pivot] = "Pivot", "its values are the columns"
    roles = {name: role for name, role in roles.items() if name not in names}
    return roles | {table.names[0]: ("Group by", "one item for each value")}


def _roles(run: Run) -> dict[str, tuple[str, str]]:
    """Each column's role, with the reason that holds unless prepare="auto" gave one. A later line wins."""
    dataset, options, transformer = run.dataset, run.options, run.transformer
    table = dataset.table

    def exact(*names: str) -> list[str]:
        return [table.names[table.find(name)] for name in names]

    unchosen = "no coordinate" if transformer.coordinates else "not named in columns"
    roles = {name: ("Leave out", dataset.left_out.get(name, unchosen)) for name in table.names}
    describing = {column.name for column, _ in describing_columns(dataset, options)} | {*exact(*options.describe)}
    roles |= {name: ("Describe", roles[name][1]) for name in describing - {*exact(*options.exclude)}}
    if dataset.label_column is not None:
        roles[dataset.label_column] = "Row names", "names the rows"
    if isinstance(options.weights, str):
        roles |= dict.fromkeys(exact(options.weights), ("Weight", "named in weights"))
    numbers = "numbers, as they are" if options.scale == "none" and not transformer.encoders else "numbers, scaled"
    roles |= dict.fromkeys(transformer.numeric, ("Cluster", "a coordinate" if transformer.coordinates else numbers))
    for name, recoding in recodings_of(table, transformer.numeric).items():
        if recoding.answers or recoding.unit:
            roles[name] = "Cluster", units.described(recoding.unit) if recoding.unit else "named in ordinal"
    roles |= {transformer.numeric[position]: ("Cluster", "named in log") for position in transformer.knees}
    asked = exact(*options.categorical)
    return roles | {
        name: ("Category", "named in categorical" if name in asked else "categories")
        for name in transformer.categorical
    }

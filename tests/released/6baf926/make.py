"""Wrote the files beside it. They stand for what users stored, so never run it with any code but commit 6baf926."""

import datetime as dt
import json
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

import kmeans_xl as kx

HERE = Path(__file__).parent
AGREE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
SIZES = ["S", "M", "L", "XL"]
NUMERIC = ["Age", "Income", "Größe"]
SCALED = {"columns": NUMERIC, "scale": "zscore"}
BY_CUSTOMER = {"group_by": "Customer", "scale": "zscore"}
# For each model, its kind of table and its options.
MODELS = {
    "auto": ("people", {"prepare": "auto"}),
    "logs": ("people", SCALED | {"log": ["Income"]}),
    "ordinal": ("people", {"columns": ["Happy", "Size"], "ordinal": {"Happy": AGREE, "Size": SIZES}}),
    "units": ("people", {"columns": ["Parcel", "Call", "Budget"], "scale": "range"}),
    "codes": ("people", {"columns": ["Score", "Size"], "ordinal": {"Size": SIZES}, "missing_values": [99, "XL"]}),
    "zero": (
        "people",
        {"columns": ["Score", "Income"], "log": ["Income"], "missing": "zero", "missing_values": {"Score": 99}},
    ),
    "mean": ("people", SCALED | {"missing": "mean", "scale": "robust", "column_weights": {"Größe": 4}}),
    "partial": ("people", SCALED | {"columns": [*NUMERIC, "Plan"], "categories": "include", "missing": "partial"}),
    "pool": ("people", {"columns": ["Age", "Town", "Zone"], "categorical": ["Town", "Zone"], "pool": ["Town"]}),
    "geo": ("people", {"geo": ("Latitude", "Longitude"), "weights": "Visits"}),
    "names": ("people", SCALED | {"names": ["Young", "Büro", "Old & wise"]}),
    "exclude_rows": ("people", SCALED | {"exclude_rows": ["Person B1", "Person H7"], "outliers": "drop"}),
    "size_by": ("people", SCALED | {"size_by": "Visits", "min_size": 60, "max_size": 75}),
    "wilks": ("people", {"columns": NUMERIC, "criterion": "wilks", "log": ["Income"]}),
    "median": ("people", SCALED | {"criterion": "median"}),
    "group_by": ("lines", {"group_by": "Customer", "prepare": "auto", "missing_values": {"Quantity": 999}}),
    "usual": ("lines", BY_CUSTOMER | {"categorical": ["Region"]}),
    "aggregate": (
        "lines",
        BY_CUSTOMER | {"aggregate": {"Lines": "sum", "Invoice No": "distinct", "Date": "min", "Parcel": "max"}},
    ),
    "recency": ("lines", BY_CUSTOMER | {"aggregate": {"Date": "recency", "Unit price": "mean", "Quantity": "min"}}),
    "pivot": ("lines", BY_CUSTOMER | {"pivot": "Product", "aggregate": {"Unit price": "sum"}, "log": ["Tea"]}),
    "transpose": ("sideways", {"transpose": True, "scale": "zscore"}),
}


def people(rows, spread, seed):
    rng = np.random.default_rng(seed)
    group = rng.choice(3, rows, p=[0.5, 0.3, 0.2])

    def around(centres, deviation):
        return np.array(centres)[group] + spread * deviation * rng.normal(size=rows)

    def among(words, centres):
        return np.array(words, object)[around(centres, 0.6).round().clip(0, len(words) - 1).astype(int)]

    grams, seconds = np.exp(around([6, 7, 8], 0.2)).round(-1), np.exp(around([5, 6.5, 6], 0.2)).astype(int)
    table = pd.DataFrame(
        {
            "Name": [f"Person {chr(65 + i % 26)}{i}" for i in range(rows)],
            "Age": around([30, 45, 60], 4).round(),
            "Income": np.exp(around([3, 7, 5], 0.7)).round(2),
            "Größe": around([1.6, 1.9, 1.7], 0.06).round(2),
            "Happy": among(AGREE, [1, 3.5, 2]),
            "Size": among(SIZES, [0.5, 2.2, 1]),
            "Parcel": [f"{g:.0f} g" if g < 1000 else f"{g / 1000:.2f} kg".replace(".", ",") for g in grams],
            "Call": [f"{s // 60}:{s % 60:02}" for s in seconds],
            "Budget": [f"${amount:.1f}k" for amount in np.exp(around([2, 3, 4], 0.2))],
            "Score": np.where(rng.random(rows) < 0.1, 99, around([2, 5, 8], 1).round().clip(0, 10)),
            "Plan": among(["basic", "plus", "top tier"], [0, 1, 2]),
            "Town": among(["Ash", "Elm", "Oak"], [2, 0, 1]),
            "Zone": among([10, 20, 30], [0, 2, 1]),
            "Latitude": around([10, 16, 4], 2).round(2),
            "Longitude": ((around([178, 184, 188], 2) + 180) % 360 - 180).round(2),
            "Visits": rng.integers(1, 9, rows),
        }
    )
    table.loc[3::7, "Income"] = np.nan
    table.loc[[2, 12], "Town"] = ["Fir", "Yew"]
    table.loc[4, "Happy"] = "Don't know"
    return table


def lines(count, seed, start):
    rng = np.random.default_rng(seed)
    customer = rng.integers(0, 30, count)
    group = customer % 3
    days = (rng.random(count) * np.array([60, 150, 300])[group]).astype(int)
    table = pd.DataFrame(
        {
            "Invoice No": 5000 + customer * 10 + days // 50,
            "Customer": [f"C{number:02}" for number in customer],
            "Region": np.array(["north", "south"])[customer % 2],
            "Date": [f"{start + dt.timedelta(int(day)):%d/%m/%Y}" for day in days],
            "Product": np.array(["Jam", "Rice", "Tea"])[(group + (rng.random(count) < 0.3)) % 3],
            "Quantity": rng.integers(1, np.array([4, 12, 40])[group]),
            "Unit price": rng.lognormal(np.array([3, 1, 2])[group], 0.3).round(2),
            "Parcel": [f"{grams} g" for grams in rng.integers(100, np.array([300, 900, 500])[group])],
        }
    )
    table.loc[7, "Quantity"] = 999
    return table


def sideways(table):
    return table.set_index("Name")[NUMERIC].dropna().T.rename_axis("Measure").reset_index()


def listed(labels):
    return [None if pd.isna(label) else int(label) for label in labels]


def make_models():
    old, new = people(60, 1, seed=0), people(60, 2.5, seed=1)
    new.loc[5, ["Plan", "Town", "Size"]] = "unseen"
    new_lines = lines(200, 1, dt.date(2024, 1, 1))
    new_lines.loc[3, "Product"] = "Pasta"
    tables = {"people": old, "lines": lines(200, 0, dt.date(2023, 1, 1)), "sideways": sideways(old)}
    for kind, table in {"people": new, "lines": new_lines, "sideways": sideways(new)}.items():
        table.to_csv(HERE / f"new_{kind}.csv", index=False)
    for name, (kind, options) in MODELS.items():
        kx.cluster(tables[kind], 3, **options).model.save(HERE / f"{name}.json")
        model = kx.load(HERE / f"{name}.json")
        labels = model.predict(pd.read_csv(HERE / f"new_{kind}.csv"))
        facts = {"columns": list(model.columns), "names": list(model.names), "labels": listed(labels)}
        yield name, {"new_rows": f"new_{kind}.csv", **facts}


def workbook(path, table, above=(), below=()):
    book = openpyxl.Workbook()
    book.active.title = "Data"
    for row in [*above, list(table), *table.astype(object).where(table.notna(), None).values.tolist(), *below]:
        book.active.append(row)
    book.save(path)
    return path


def write_reports(folder):
    """Yields each report's name, its result, and an edit: for a column of the sheet, what is typed in which line."""
    table = people(45, 1, seed=2)

    def output(name):
        return {"output": HERE / f"{name}.xlsx"}

    messy = table[["Name", *NUMERIC, "Happy", "Parcel", "Score", "Plan", "Visits"]]
    total = ["Total", *[None] * 7, int(messy["Visits"].sum())]
    source = workbook(folder / "messy.xlsx", messy, [["Customer survey"], []], [total, [], ["Source: invented"]])
    result = kx.segment(source, 3, exclude=["Visits"], **output("messy"))
    yield "messy", result, {"Role": {"Größe": "Leave out", "Plan": "Category"}, "Value": {"k": 4}}

    source = workbook(folder / "lines.xlsx", lines(150, 2, dt.date(2023, 1, 1)))
    result = kx.segment(source, 3, group_by="Customer", missing_values={"Quantity": 999}, **output("roll_up"))
    yield "roll_up", result, {"Role": {"Lines": "Describe"}, "Value": {"exclude_rows": "C07"}}

    result = kx.segment(source, 3, group_by="Customer", pivot="Product", **output("pivoted"))
    yield "pivoted", result, {"Role": {"Product": "Leave out"}}

    table[["Name", *NUMERIC, "Size", "Visits"]].to_csv(folder / "people.csv", index=False, sep=";", decimal=",")
    result = kx.segment(folder / "people.csv", describe=["Visits"], **output("text_file"))
    yield "text_file", result, {"Transform": {"Income": "None"}, "Role": {"Visits": "Weight"}, "Value": {"k": 4}}

    source = workbook(folder / "plain.xlsx", table[["Name", *NUMERIC, "Visits"]])
    options = SCALED | {"names": ["Young", "Rich", "Old"], "exclude_rows": ["Person B1"], "missing": "mean"}
    result = kx.analyze(source, 3, range="A1:E41", **options, **output("analyzed"))
    yield "analyzed", result, {"Transform": {"Income": "Log"}, "Value": {"scale": "range"}}

    result = kx.segment(table[["Name", *NUMERIC, "Happy"]], 3, scale="robust", **output("frame"))
    yield "frame", result, {"Role": {"Happy": "Describe"}, "Name": {result.names[0]: "Core"}}


def address(sheet, heading, line):
    """Of the cell under this heading, in the line that begins so."""
    first = {"Value": "Option", "Name": "Name"}.get(heading, "Column")
    rows = sheet.iter_rows(min_col=3)
    top = next(row for row in rows if {first, heading} <= {cell.value for cell in row})
    left, right = ([cell.value for cell in top].index(each) for each in (first, heading))
    return next(row[right].coordinate for row in rows if row[left].value == line)


def outcome(result):
    return {"items": list(result.row_names), "columns": list(result.columns), "labels": listed(result.labels)}


def make_reports(folder):
    for name, result, edit in write_reports(folder):
        book = openpyxl.load_workbook(result.output)
        sheet = book[result.sheet]
        cells = {address(sheet, heading, line): value for heading in edit for line, value in edit[heading].items()}
        for cell, value in cells.items():
            sheet[cell] = value
        book.save(folder / "edited.xlsx")
        unedited, edited = (
            kx.rerun(path, output=folder / "again.xlsx") for path in (result.output, folder / "edited.xlsx")
        )
        assert outcome(unedited) == outcome(result) != outcome(edited), name
        given = {"analyzed": {"Young", "Rich", "Old"}, "frame": {"Core"}}.get(name, set())
        for key, again, typed in (name, unedited, {}), (f"{name} edited", edited, cells):
            own_names = {own: again.names.index(own) + 1 for own in again.names if own in given}
            yield key, {"workbook": result.output.name, "typed": typed, **outcome(again), "own_names": own_names}


def save(name, entries):
    text = ",\n".join(f"{json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries)
    (HERE / name).write_text(f"{{\n{text}\n}}\n", "ascii")


save("predictions.json", make_models())
with tempfile.TemporaryDirectory() as scratch:
    save("reruns.json", make_reports(Path(scratch)))

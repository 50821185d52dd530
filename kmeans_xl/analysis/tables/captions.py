"""The sentences that go with a table whose figures are estimated, cut or not in the user's units."""

import pandas as pd

from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.runs import Run


def captioned(frame: pd.DataFrame, *sentences: str) -> pd.DataFrame:
    if note := " ".join(filter(None, sentences)):
        frame.attrs["note"] = note
    return frame


def space_caption(run: Run) -> str:
    scaled = "" if run.transformer.is_plain else "Figures are in the scaled space that was clustered."
    return f"{run.space.words.distances or scaled} {run.gaps.captions.distances}".strip()


def silhouette_caption(run: Run, geometry: Geometry) -> str:
    sampled = "" if geometry.silhouettes.exact else "Silhouettes are estimated from a sample of the rows."
    return f"{sampled} {run.gaps.captions.silhouettes}".strip()

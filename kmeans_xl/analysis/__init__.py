"""From a table and options to a finished analysis, and from a model to the clusters of new rows."""

from kmeans_xl.analysis.analysis import Analysis, run
from kmeans_xl.analysis.classifier import Assignment, Classifier, assign
from kmeans_xl.analysis.model import Model, load
from kmeans_xl.analysis.model_file import model_from_text, model_to_text, read_model
from kmeans_xl.analysis.result import Result

__all__ = [
    "Analysis",
    "Assignment",
    "Classifier",
    "Model",
    "Result",
    "assign",
    "load",
    "model_from_text",
    "model_to_text",
    "read_model",
    "run",
]

"""Apply a plan: from the cells that it selects to the matrix that is clustered, and back. Nothing is guessed here."""

from kmeans_xl.preprocess.dataset import Dataset, dataset_of
from kmeans_xl.preprocess.prepare import prepare

__all__ = ["Dataset", "dataset_of", "prepare"]

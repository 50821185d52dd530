from kmeans_xl.core.assigner import Assigner
from kmeans_xl.core.types import Floats


def assigner_for(x: Floats, weights: Floats | None, start: Floats, max_iter: int) -> Assigner:
    return Assigner(x, weights, len(start))

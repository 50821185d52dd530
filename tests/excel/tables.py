"""Small tables whose clusters can be seen by eye."""

SHOPS = [
    ["Shop", "Visits", "Spend"],
    ["Ash", 1, 2],
    ["Birch", 2, 1],
    ["Cedar", 20, 21],
    ["Elm", 21, 20],
    ["Fir", 22, 22],
]
SHOP_CLUSTERS = [2, 2, 1, 1, 1]
SHOP_CENTROIDS = [[21, 21], [1.5, 1.5]]


def labels_of(result):
    return [label or None for label in result.labels.fillna(0)]

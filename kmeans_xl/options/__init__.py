"""The options, each declared once. The checks, the flags, their help and a report's settings follow from that.

Nothing here imports numpy until an array is given, so that `kmeans-xl --help` answers at once.
"""

from kmeans_xl.options.declared import (
    OPTIONS,
    READ_OPTIONS,
    SEGMENT_DEFAULTS,
    Options,
    ReadOptions,
    SourcePlace,
    check_name_count,
)
from kmeans_xl.options.pairs import Pairs, option_name, pairs_of, settings_of
from kmeans_xl.options.spec import NONE, OptionSpec

__all__ = [
    "NONE",
    "OPTIONS",
    "READ_OPTIONS",
    "SEGMENT_DEFAULTS",
    "OptionSpec",
    "Options",
    "Pairs",
    "ReadOptions",
    "SourcePlace",
    "check_name_count",
    "option_name",
    "pairs_of",
    "settings_of",
]

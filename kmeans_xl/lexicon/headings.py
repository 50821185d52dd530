"""What a heading says by itself, whatever stands under it."""

from kmeans_xl.lexicon import Idea, Phrase, spaced

ID = Phrase(
    rf"(?:.* )?{Idea.ID}(?: no| number| #| \d)?|id .*|{Idea.THING}(?:id| ?no| ?nr| ?key| #)|(?!.* of )(?:.* )?code"
)
NUMBERED_THING = Phrase(f"{Idea.THING}(?: ?num| ?number| ?nummer)?")
CATEGORY = Phrase(f"(?:.* )?{Idea.CATEGORY}|{Idea.CALENDAR_UNIT}|{Idea.CATEGORY_FIRST}(?: .*)?")
_ROW_NAMES = Phrase(f"(?:(?:{Idea.THING}|{Idea.NAMED_THING}) ?)?(?:name|id|label)?(?<=.)")
_MEASURE = Phrase(rf"(?:.* )?(?:[xyz]\d*|{Idea.MEASURE})(?: .*)?")


def names_a_thing(text: str) -> bool:
    """Whether the text is a usual heading for row names, and no name itself."""
    return _ROW_NAMES.matches(spaced(text))


def names_a_category(text: str) -> bool:
    """Whether the text is a usual heading for categories, such as "Sales region", and no question about one."""
    return CATEGORY.matches(spaced(text)) and len(spaced(text).split()) <= 2


def names_a_measure(text: str) -> bool:
    return _MEASURE.matches(spaced(text))


def names_a_key(text: str) -> bool:
    """Such as "Customer" or "Order ID": the user's own key, however often its values repeat."""
    name = spaced(text)
    return (NUMBERED_THING.matches(name.removesuffix(" name")) or ID.matches(name)) and not name.endswith("code")

import re
import tomllib
from importlib import resources

import pytest

from kmeans_xl.lexicon import LANGUAGES, Idea, Phrase, expanded, spaced

FILES = {
    file.name.removesuffix(".toml"): tomllib.loads(file.read_text(encoding="utf-8"))
    for file in resources.files("kmeans_xl.lexicon").iterdir()
    if file.name.endswith(".toml")
}


def test_every_file_is_read():
    assert sorted(FILES) == sorted(LANGUAGES)


def test_every_idea_has_words():
    assert [idea for idea in Idea if not idea.entries] == []


@pytest.mark.parametrize("language", FILES)
def test_a_file_has_lists_of_known_ideas_in_the_notation(language):
    for key, entries in FILES[language].items():
        assert key in {idea.name.lower() for idea in Idea}
        assert isinstance(entries, list), key
        for entry in entries:
            assert not re.search(r"[][(){}\\^$+]|,", re.sub(r"\{[^{}]*\}", "", entry)), entry
            assert entry == entry.lower() or key == "unit", entry


def test_the_months_come_in_twelves():
    assert {len(names.split("|")) for names in Idea.MONTHS.entries} == {12}


def test_a_heading_is_split_into_words():
    assert set(map(spaced, ["CustomerID", "customer_id", " Customer  ID:"])) == {"customer id"}


def test_braces_hold_alternatives():
    assert expanded("{very,} bad{,ly}") == ["very bad", "very badly", "bad", "badly"]


def test_only_a_star_lets_a_word_be_part_of_another():
    assert Idea.TOTAL.is_in("totaalprijs") and Idea.TOTAL.is_in("cena razem")
    assert not Idea.TOTAL.is_in("summer price") and not Idea.TOTAL.matches("cena razem")
    assert "totaal" in Idea.TOTAL.words and "*totaal*" not in Idea.TOTAL.words


def test_a_phrase_combines_the_words_of_all_languages():
    phrase = Phrase(f"{Idea.THING} {Idea.NUMBER}")
    assert phrase.matches("kunden no") and phrase.matches("order nr")
    assert not phrase.matches("kunden") and not phrase.matches("order nr 2")

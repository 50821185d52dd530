import numpy as np
import pandas as pd
import pytest

import kmeans_xl as kx
from kmeans_xl.columns.reading.answers import find_scale, score_answers
from kmeans_xl.finding import as_table
from kmeans_xl.lexicon import Idea
from kmeans_xl.options import Options, pairs_of, settings_of

AGREEMENT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


def scores(texts, heading="Q"):
    """Of each text, None for no value. None instead if there is no scale."""
    given = texts.split("|")
    (column,) = as_table(pd.DataFrame({heading: given * 4})).columns
    scale = find_scale(column, np.arange(4 * len(given)))
    return scale and [score_answers(scale, given).get(text) for text in given]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ("Agree|Disagree", [4, 2]),
        ("STRONGLY AGREE|Neither agree nor disagree|Don't know|Somewhat disagree", [5, 3, None, 2]),
        ("Strongly agree|Agree|Somewhat agree|Disagree", [7, 6, 5, 2]),
        ("Never|Sometimes|Always|Not applicable", [1, 3, 5, None]),
        ("Daily|Never|Weekly|Monthly", [4, 1, 3, 2]),
        ("Very satisfied|Satisfied|Dissatisfied", [5, 4, 2]),
        ("Not at all important|Very important|Slightly important|Extremely important", [1, 4, 2, 5]),
        ("Not important|Very important|Somewhat important", [1, 3, 2]),
        ("Extremely unlikely|Somewhat likely", [1, 4]),
        ("Poor|Fair|Excellent", [1, 2, 5]),
        ("Very poor|Fair|Good|Poor|Very good", [1, 3, 4, 2, 5]),
        ("high|low|medium", [3, 1, 2]),
        ("Totalmente de acuerdo|En desacuerdo|No sé", [5, 2, None]),
        ("Muy satisfecho/a|Insatisfecho/a", [5, 2]),
        ("Concordo totalmente|Discordo|Nao sei", [5, 2, None]),
        ("Tout à fait d’accord|Plutôt pas d'accord|Ne sait pas", [5, 2, None]),
        ("Trifft voll zu|Trifft eher nicht zu|teils/teils|Weiß nicht", [5, 2, 3, None]),
        ("Mai|Spesso|Sempre", [1, 4, 5]),
        ("Helemaal mee eens|Mee oneens", [5, 2]),
        ("Nigdy|Często", [1, 4]),
        ("Полностью согласен|Не согласна|Затрудняюсь ответить", [5, 2, None]),
        ("KESİNLİKLE KATILIYORUM|Katılmıyorum", [5, 2]),
        ("Sangat Setuju|Tidak Setuju", [5, 2]),
        ("非常满意|一般|不满意", [5, 3, 2]),
        ("とてもそう思う|そう思わない", [5, 2]),
        ("4 - Agree|2 - Disagree|9 - Don't know", [4, 2, None]),
        ("Agree (4)|Strongly disagree (1)", [4, 1]),
        ("1 Never|4 Often", [1, 4]),
        ("0 = Not at all likely|6|10 = Extremely likely", [0, 6, 10]),
        ("1. Huono|3. Hyvä|2. Kohtalainen", [1, 3, 2]),
    ],
)
def test_the_usual_scales_are_found_with_the_answers_that_nobody_gave(texts, expected):
    assert scores(texts) == expected


@pytest.mark.parametrize(
    "texts", ["Yes|No", "Red|Green|Blue", "Good|Bad", "1 year|2 years|3 years", "1 - Male|2 - Female", "Agree|Tea|Beer"]
)
def test_other_words_are_no_scale(texts):
    assert scores(texts) is None


def test_every_two_sided_scale_mirrors_itself():
    for scale in Idea.TWO_SIDED_SCALE.entries:
        optional = [step.startswith("?") for step in scale.split("|")]
        assert len(optional) % 2 and optional == optional[::-1], scale


def test_numbered_categories_are_told_by_their_heading_or_warned_about():
    assert scores("1 - North|2 - South|3 - East", "Region") is None
    frame = pd.DataFrame({"Where": ["1 - North", "2 - South", "3 - East"] * 4, "Spend": range(0, 120, 10)})
    assert any('"Where"' in text and "categories" in text for text in kx.segment(frame, k=2).warnings)


def test_a_question_with_few_answers_gets_the_scale_of_its_neighbour():
    seven = ["Strongly disagree", "Disagree", "Somewhat disagree", "Neutral", "Somewhat agree", "Agree"]
    result = kx.segment(pd.DataFrame({"A": seven, "B": ["Disagree", "Agree"] * 3}), k=1)
    assert result.centroids.iloc[0].tolist() == [3.5, 4]


def test_an_ordered_pandas_category_is_a_scale():
    sizes = pd.Categorical(["S", "XL", "XL", "M"], ["S", "M", "L", "XL"], ordered=True)
    assert kx.segment(pd.DataFrame({"Size": sizes}), k=1).centroids["Size"].tolist() == [2.75]


def test_one_scale_among_many_categories_is_not_all_that_is_clustered():
    frame = pd.DataFrame({name: list("abab") * 6 for name in ("Cap", "Stem", "Gills")})
    frame["Size"] = ["Small", "Medium", "Large"] * 8
    assert set(kx.segment(frame, k=2).columns) == set(frame)


def test_scores_cluster_as_the_numbers_do_and_the_source_keeps_its_words():
    numbers = pd.DataFrame(np.random.default_rng(0).integers(1, 6, (40, 3)), columns=["A", "B", "C"])
    words = numbers.map(lambda score: AGREEMENT[score - 1])
    result, plain = kx.segment(words, k=3), kx.cluster(numbers, 3)
    assert result.labels.equals(plain.labels) and result.sse == pytest.approx(plain.sse)
    assert result.data["A"].tolist() == words["A"].tolist()
    assert result.tables["columns"].loc["A"].tolist() == ["Cluster", "Ordered", "ordered answers"]
    assert any("Neutral = 3" in note for note in result.notes)


def test_cluster_points_to_segment():
    frame = pd.DataFrame({"A": AGREEMENT * 2, "B": AGREEMENT[::-1] * 2})
    assert any('"A"' in text and "segment" in text for text in kx.cluster(frame, 2, categories="include").warnings)


def test_an_answer_that_is_not_listed_is_named_with_its_cell(tmp_path):
    (path := tmp_path / "in.csv").write_text("Who,Size,Age\na,S,20\nb,L,50\nc,Huge,30\nd,m,25\ne,L,55\n")
    result = kx.segment(path, k=2, ordinal={"Size": ["S", "M", "L"]}, missing="drop")
    assert result.labels.isna().tolist() == [False, False, True, False, False]
    assert any('"Huge" in cell B4' in text for text in result.warnings)
    with pytest.raises(kx.InputError, match=r'Most answers in "Size".*"S" in cell B2'):
        kx.segment(path, k=2, ordinal={"Size": ["Small", "Huge"]})


@pytest.mark.parametrize("listed", [("1=Bad", "2", "3=Good"), ("a|b", ">=5"), ("Low", "High=5")])
def test_any_answers_come_back_from_cells(listed):
    options = Options.of(ordinal={"Rate (1=low)": listed})
    assert settings_of(pairs_of(options))[0].ordinal == {"Rate (1=low)": listed}


def test_typed_answers_may_hold_equals_signs():
    assert Options.of(ordinal="Q1=1=Bad|2=Fair|3=Good").ordinal == {"Q1": ("1=Bad", "2=Fair", "3=Good")}

"""Tables as people save them: each gives the clean answer, or a message that names the cause."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import nx_csdp

DISTANCES = """\
city,Zürich,Genève,Basel,Bern
Zürich,0,1224.5,74.25,95.5
Genève,1224.5,0,186.5,129.5
Basel,74.25,186.5,0,69.0
Bern,95.5,129.5,69.0,0
"""
CITIES = ["Zürich", "Genève", "Basel", "Bern"]
NUMBERED = DISTANCES.replace("city", "")
for number, city in enumerate(CITIES, 1):
    NUMBERED = NUMBERED.replace(city, str(number))
SITES = "site,x,y\na,0,0\nb,3.0,0\nc,3.0,4.0\nd,0,4.0\n"
SHORTEST = 74.25 + 186.5 + 129.5 + 95.5
PAIRED = {"degrees": 1, "connected": False, "maximize": False}


def read(text, index_col=0, **options):
    return pd.read_csv(io.StringIO(text), index_col=index_col, **options)


def tour(data, **request):
    return nx_csdp.solve(data, 2, maximize=False, **request)


def with_header(text, change):
    header, rest = text.split("\n", 1)
    return f"{change(header)}\n{rest}"


def commas(text):
    return "," * text.split("\n")[0].count(",")


HARMLESS = {
    "clean": lambda text: text,
    "upper case": lambda text: with_header(text, str.upper),
    "spaces": lambda text: text.replace(",", " , "),
    "separate accents": lambda text: with_header(text, lambda line: line.replace("ü", "u\u0308")),
    "empty rows below": lambda text: text + f"{commas(text)}\n" * 2,
    "empty columns beside": lambda text: text.replace("\n", ",,\n"),
}
HARMFUL = {
    "sep=';'": lambda text: text.replace(",", ";"),
    r"sep='\\t'": lambda text: text.replace(",", "\t"),
    "title": lambda text: f"Our sites{commas(text)}\n{commas(text)}\n{text}",
    "empty row": lambda text: text.replace("0\n", f"0\n{commas(text)}\n", 1),
    "'#REF!'.*formula": lambda text: text.replace("69.0", "#REF!").replace("3.0", "#REF!"),
    "'.*,0'.*decimal comma": lambda text: text.replace("69.0", '"69,0"').replace("3.0", '"3,0"'),
    "title or a note": lambda text: text + "Source: our survey\n",
}


@pytest.mark.parametrize("change", HARMLESS)
def test_harmless_changes_to_a_file(change):
    save = HARMLESS[change]
    for text, labels in ((DISTANCES, CITIES), (NUMBERED, [1, 2, 3, 4])):
        solution = tour(read(save(text)))
        assert solution.weight == SHORTEST
        assert [str(node).strip() for node in solution.to_networkx()] == list(map(str, labels))
    assert tour(nx_csdp.Points(read(save(SITES)))).weight == 14


@pytest.mark.parametrize("cause", HARMFUL)
def test_harmful_changes_are_named(cause):
    for text, kind in (
        (DISTANCES, pd.DataFrame),
        (NUMBERED, pd.DataFrame),
        (SITES, nx_csdp.Points),
    ):
        with pytest.raises((ValueError, TypeError), match=cause):
            tour(kind(read(HARMFUL[cause](text))))


def test_a_title_with_no_separators():
    with pytest.raises((ValueError, TypeError), match="title"):
        tour(read(f"Distances\n{DISTANCES}", None))
    with pytest.raises((ValueError, TypeError), match="title"):
        tour(read(f"Distances\n{NUMBERED}", None))
    with pytest.raises((ValueError, TypeError), match="title"):
        nx_csdp.Points(read(f"Our sites\n{SITES}", None))


def test_labels_read_as_data():
    for text in (DISTANCES, NUMBERED, f"site{NUMBERED}"):
        with pytest.raises(ValueError, match="index_col"):
            tour(read(text, None))
    with pytest.raises(TypeError, match=r"row 0, column 'site' holds 'a'.*index_col"):
        nx_csdp.Points(read(SITES, None))
    with pytest.raises(ValueError, match="'id' looks like labels"):
        nx_csdp.Points(read("id,x,y\n1,0,0\n2,3,0\n3,3,4\n", None))


def test_points_with_two_levels_of_labels():
    table = pd.DataFrame({"x": [0, 1, 5, 7]}, pd.MultiIndex.from_product([["a", "b"], [1, 2]]))
    assert nx_csdp.solve(nx_csdp.Points(table), **PAIRED).to_networkx().has_edge(("b", 1), ("b", 2))


def test_a_row_of_totals():
    with pytest.raises(ValueError, match="'Total' is named like a summary"):
        nx_csdp.Points(read(SITES + "Total,6,8\n"))


def test_following_the_advice_on_separators():
    text = DISTANCES.replace(",", ";").replace(".", ",")
    with pytest.raises(ValueError, match="sep=';'"):
        tour(read(text, None))
    with pytest.raises(
        TypeError, match=r'row .Zürich., column .Genève. holds .1224,5.*decimal=","'
    ):
        tour(read(text, sep=";"))
    assert tour(read(text, sep=";", decimal=",")).weight == SHORTEST


@pytest.mark.parametrize("text", [DISTANCES, NUMBERED])
def test_columns_in_another_order(text):
    table = read(text)
    assert tour(table.iloc[:, [2, 0, 3, 1]]).weight == SHORTEST
    assert tour(pd.DataFrame(table.to_numpy()).iloc[[2, 0, 3, 1]]).weight == SHORTEST


def test_labels_that_differ_only_in_case_stay_apart():
    table = pd.DataFrame(read(DISTANCES).to_numpy(), list("aAbc"), [" a", " A", " b", " c"])
    assert set(tour(table.iloc[:, ::-1]).to_networkx()["a"]) == {"b", "c"}


def test_labels_on_one_axis_serve_both():
    cells = read(DISTANCES).to_numpy()
    for table in (pd.DataFrame(cells, index=CITIES), pd.DataFrame(cells, columns=CITIES)):
        assert list(tour(table).to_networkx()) == CITIES


def test_labels_that_do_not_match():
    unrelated = pd.DataFrame([[1, 5], [5, 1]], ["t1", "t2"], ["c1", "c2"])
    with pytest.raises(ValueError, match=r"same labels.*to_numpy\(\).*Bipartite"):
        nx_csdp.solve(unrelated, **PAIRED)
    assert nx_csdp.solve(unrelated.to_numpy(), **PAIRED).weight == 5
    misspelt = read(DISTANCES).rename(columns={"Bern": "Berne"})
    for table in (misspelt, misspelt.iloc[:, ::-1]):
        with pytest.raises(ValueError, match="no column has the label 'Bern'"):
            tour(table)


@pytest.mark.parametrize(
    ("text", "index", "cause"),
    [
        (DISTANCES.replace("Basel", "Bern"), 0, "2 rows have the label 'Bern'"),
        ("A,B,A\n0,1,2\n1,0,3\n2,3,0\n", None, "'A' and 'A.1'.*repeated label"),
        (DISTANCES.replace("\nBasel", "\n"), 0, "position 2 has no label"),
        (",A,B,Total\nA,0,1,1\nB,1,0,1\nTotal,1,1,2\n", 0, "'Total' is named like a summary"),
        (DISTANCES.split("\n", 1)[1], 0, "header=None"),
        ("0,1,2\n1,0,3\n2,3,0\n", None, "header=None"),
        ("A,B,C\n0,4,2,\n4,0,3,\n2,3,0,\n", None, "index_col=False"),
    ],
)
def test_faults_of_a_square_table(text, index, cause):
    with pytest.raises(ValueError, match=cause):
        tour(read(text, index))


def test_an_integer_is_a_position_only_where_no_label_is_one():
    def edges(table, required):
        return nx_csdp.solve(table, required=required, **PAIRED).edges.tolist()

    for required in ([("Zürich", "Genève")], [(0, 1)], [("zürich ", 1)]):
        assert edges(read(DISTANCES), required) == [[0, 1], [2, 3]]
    for required in ([(1, 2)], [("1", "2")]):
        assert edges(read(NUMBERED), required) == [[0, 1], [2, 3]]
    with pytest.raises(ValueError, match="names 0"):
        edges(read(NUMBERED), [(0, 1)])


def test_points_keep_their_index():
    table = pd.DataFrame({"x": [9.0, 0.0, 5.0, 1.0], "ports": [1, 1, 2, 2]})
    points = pickle.loads(pickle.dumps(nx_csdp.Points(table.sort_values("x")[["x"]])))
    H = nx_csdp.solve(points, table["ports"], maximize=False).to_networkx()
    assert (dict(H.degree), H.size(weight="weight")) == (table["ports"].to_dict(), 9)
    with pytest.raises(ValueError, match="2 rows have the label 0"):
        nx_csdp.Points(pd.concat([table, table]))


def test_points_refuse_a_mask():
    with pytest.raises(ValueError, match="row 1, column 0 is masked"):
        nx_csdp.Points(np.ma.masked_equal([[0, 0], [-999, 1], [2, 2]], -999))


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "UInt8", "string", "category", object])
def test_types_of_columns(dtype):
    table = pd.DataFrame([[0, 5, 1, 9], [5, 0, 9, 3], [1, 9, 0, 5], [9, 3, 5, 0]]).astype(dtype)
    solution = nx_csdp.solve(table.mask(np.eye(4, dtype=bool)), **PAIRED)
    assert repr(solution.weight) == ("4.0" if dtype == "Float64" else "4")


def test_boolean_columns():
    table = pd.DataFrame(np.eye(4, dtype=bool)[::-1]).astype({0: "boolean", 1: int})
    assert nx_csdp.solve(table, 1, connected=False).weight == 2
    assert tour(nx_csdp.Points(table, "cityblock")).weight == 8

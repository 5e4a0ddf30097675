"""Tables of any shape, which give numbers even when their file was misread."""

import numpy as np
import pandas as pd
import pytest

import nx_csdp
from tests.readers.test_tables import read, tour

ROWS = "A,0,0\nB,4,1\nC,9,0\nD,10,6\nE,1,7\nF,5,3\n"
SITES = f"site,x,y\n{ROWS}"
NAMED = "Bern,46.9,7.4\nBasel,47.6,7.6\nSt Gallen,47.4,9.4\nSion,46.2,7.4\n"
each_kind = pytest.mark.parametrize("kind", [nx_csdp.Points, nx_csdp.Bipartite])

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("header", ["site,x,y", "site,0,1", ",0,1", "site,1,2", "id,2019,2020"])
def test_a_clean_table_is_silent(header):
    assert tour(nx_csdp.Points(read(f"{header}\n{ROWS}"), "manhattan")).weight == 40


@each_kind
def test_what_only_resembles_a_fault_is_silent(kind):
    rng = np.random.default_rng(0)
    for table in (
        read(ROWS, header=None),
        read("site,x,y\na,0,0\nb,3,0\nc,0,4\nd,3,4\n"),
        read("site,x,y\nwest,-1,0\neast,1,0\nsouth,0,-1\nnorth,0,1\ndepot,0,0\n"),
        read("x,y,z\n1,5,2\n2,3,3\n3,9,1\n4,1,1\n5,0,2\n", None),
        read("worker,101,205,307\nAnn,1,2,4\nBo,2,5,5\nCyril,3,9,2\n"),
        read(pd.DataFrame(rng.random((9, 4))).to_csv(index=False), None),
        pd.DataFrame(rng.random((9, 5)), columns=np.linspace(400, 402, 5)),
    ):
        kind(table)


@each_kind
@pytest.mark.parametrize(
    ("text", "index"),
    [
        (ROWS, 0),
        (ROWS.replace("A,0,0", "A,0,1"), 0),
        (NAMED, 0),
        ("1,565,575\n2,25,185\n3,345,750\n", 0),
        ("0.5,0.5\n0.1,0.9\n0.7,0.2\n", None),
        ("2,7\n1,9\n6,2\n", None),
    ],
)
def test_no_header_line(kind, text, index):
    with pytest.warns(UserWarning, match="column names .* look like data.*header=None"):
        kind(read(text, index))


@each_kind
@pytest.mark.parametrize("label", ["Sum:", "Summe", "合計", ""])
def test_totals_under_any_label(kind, label):
    name = repr(label) if label else "no label,"
    for text in (f"{SITES}{label},29,17\n", f"site,x,y\n{label},29,17\n{ROWS}"):
        with pytest.raises(ValueError, match=f"{name} is the sum"):
            kind(read(text))
    with pytest.raises(ValueError, match=f"{name} is the sum"):
        kind(read(f"site,lat,lon\n{NAMED}{label},188.1,31.8\n"))


@each_kind
@pytest.mark.parametrize(
    ("text", "sign"),
    [
        (f"{SITES}G,29,17\n", "row 'G' is the sum"),
        (f"{SITES}Average,4.833,2.833\n", "'Average' looks like the mean"),
        ("who,cut,sew,pack,Summe\nAnn,1,2,4,7\nBo,6,5,5,16\nCy,3,9,2,14\n", "'Summe' is the sum"),
        ("x,y\n0,0\n4,1\n9,0\n", "index 'x' looks like a coordinate"),
        ("row,source,target\na,0,1\nb,1,2\n", "list of edges"),
    ],
)
def test_likely_faults_draw_a_warning(kind, text, sign):
    with pytest.warns(UserWarning, match=sign):
        kind(read(text))


@each_kind
@pytest.mark.parametrize("place", [0, 2])
@pytest.mark.parametrize(
    ("name", "values"),
    [("id", range(1, 7)), ("Nummer", range(101, 107)), ("site_id", [7, 3, 12, 40, 5, 9])],
)
def test_a_column_that_names_the_rows(kind, place, name, values):
    table = read(SITES)
    table.insert(place, name, values)
    with pytest.warns(UserWarning, match=f"column '{name}' looks like labels"):
        kind(table)


@each_kind
def test_no_rows(kind):
    with pytest.raises(ValueError, match="the table has no rows"):
        kind(read("site,x,y\n"))
    with pytest.warns(UserWarning, match="the table has no rows"):
        kind(read(SITES).iloc[:0])


@each_kind
@pytest.mark.parametrize("index", [0, None])
def test_spaces_as_separators(kind, index):
    with pytest.raises(ValueError, match=r"pass sep=r'\\s\+'"):
        kind(read(SITES.replace(",", " "), index))

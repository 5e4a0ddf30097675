"""Tables of any shape, which give numbers even when their file was misread."""

import re

import numpy as np
import pandas as pd
import pytest

import nx_csdp
from tests.readers.test_tables import PAIRED, read, tour

ROWS = "A,0,0\nB,4,1\nC,9,0\nD,10,6\nE,1,7\nF,5,3\n"
SITES = f"site,x,y\n{ROWS}"
NAMED = "Bern,46.9,7.4\nBasel,47.6,7.6\nSt Gallen,47.4,9.4\nSion,46.2,7.4\n"
each_kind = pytest.mark.parametrize("kind", [nx_csdp.Points, nx_csdp.Bipartite])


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
        read("site,x,y\nDepot,10,10\na,1,2\nb,2,3\nc,3,4\nd,4,1\n"),
        read("year,heat_index,rain\n2001,80,3\n2002,91,5\n2003,85,1\n2004,70,2\n2005,99,8\n", None),
        read("word,a,b\nthe,1,2\nall,2,5\nmean,3,1\ntotal,0,4\nof,7,7\n"),
        read("item,price_x,price_y,stock\nnut,1,2,3\nbolt,2,5,1\n"),
        read("item,north,east,south,west\nnut,1,2,3,4\nbolt,2,5,1,0\n"),
        read("site,lat,lon,Elevation (m)\nBern,46.9,7.4,540\nSion,46.2,7.4,500\n"),
        read("Betrieb,2019,2020\nAldi,1,2\nCoop,2,5\n"),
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
        ("4,4\n1,9\n6,2\n", None),
        ("-2,7\n1,9\n6,2\n", None),
    ],
)
def test_no_header_line(kind, text, index):
    with pytest.raises(ValueError, match=r"column names .* like a row of data.*header=None"):
        kind(read(text, index))
    kind(read(text, index).rename_axis(columns="name"))


@pytest.mark.parametrize(
    "text",
    [
        "2,7\n1,9\n6,2\n",
        "paper,17,4,23\nAnn,20,5,9\nBo,3,8,30\n",
        "Expert,4,7,9\nAnn,5,5,9\nBo,3,8,8\n",
    ],
)
def test_whole_numbers_name_nodes_but_no_features(text):
    table = read(text, 0 if "Ann" in text else None)
    assert nx_csdp.solve(nx_csdp.Bipartite(table), connected=False).weight == table.sum().sum()
    with pytest.raises(ValueError, match="header=None"):
        nx_csdp.Points(table)


@each_kind
@pytest.mark.parametrize("label", ["Sum:", "Summe", "合計", "Average", "mean", "All", "Total (km)"])
def test_a_summary_is_known_by_its_name(kind, label):
    for text in (f"{SITES}{label},5,3\n", f"site,x,y\n{label},5,3\n{ROWS}"):
        with pytest.raises(ValueError, match=f"{re.escape(label)}' is named like a summary"):
            kind(read(text))
        kind(read(text).to_numpy())


@each_kind
@pytest.mark.parametrize(
    ("text", "index", "cause"),
    [
        (SITES.replace("C", "Total"), 0, "'Total' is named like a summary"),
        ("who,cut,sew,Total\nAnn,1,2,3\nBo,6,5,11\n", 0, "'Total' is named like a summary"),
        (f"{SITES}Total distance,29,17\n", 0, "'Total distance' is named like a summary"),
        (f"{SITES},29,17\n", 0, "position 6 has no label"),
        (SITES.replace("C", "A"), 0, "2 rows have the label 'A'"),
        ("row,source,target\na,0,1\nb,1,2\n", 0, "if it lists edges"),
        ("x,y\n3,0,\n4,1,\n9,0,\n", None, "index_col=False"),
        ("site,x,y\n" + ROWS.replace("\n", ",\n"), None, "index_col=False"),
        ("site_id,cut,sew\n7,1,2\n3,6,5\n", None, "'site_id' looks like labels"),
        ("cut,sew,ID\n1,2,7\n6,5,3\n", None, "'ID' looks like labels"),
        ("reviewer,101,205\n7,1,2\n3,6,5\n", None, "'reviewer' looks like labels"),
    ],
)
def test_faults_are_named(kind, text, index, cause):
    with pytest.raises(ValueError, match=cause):
        kind(read(text, index))


def test_a_repeated_column_of_a_bipartite():
    with pytest.raises(ValueError, match=r"'cut' and 'cut.1'"):
        nx_csdp.Bipartite(read("who,cut,sew,cut\nAnn,1,2,3\nBo,6,5,4\n"))


@pytest.mark.parametrize(
    "axes", ["x,y", "X (km),Y (km)", "XCOORD,YCOORD", "stop_lat,stop_lon", "Easting,Northing"]
)
def test_a_column_beside_the_axes(axes):
    text = f"store,{axes}\n101,0,0\n205,4,1\n330,9,0\n412,10,6\n150,1,7\n"
    assert tour(nx_csdp.Points(read(text))).weight == pytest.approx(31.4, abs=0.05)
    table = read(text, None)
    for misread in (table, table.iloc[:, ::-1]):
        with pytest.raises(ValueError, match=r"'store' stands beside the axes.*to_numpy\(\)"):
            nx_csdp.Points(misread)
    with pytest.raises(ValueError, match="'store' stands beside the axes"):
        nx_csdp.Bipartite.of_points(table, table)
    with pytest.raises(ValueError, match=r"is named as an axis.*without index_col"):
        nx_csdp.Points(read(text, 1).iloc[:, 1:])


@pytest.mark.parametrize(
    "names", [["lat", "lon"], ["Latitude", "Longitude"], ["lat_rad", "lng_rad"]]
)
def test_latitude_and_longitude_are_found_by_name(names):
    X = np.random.default_rng(0).uniform(-1.5, 1.5, (8, 2))
    table = pd.DataFrame(X, columns=names).iloc[:, ::-1]
    expected = tour(nx_csdp.Points(X, "haversine")).weight
    assert tour(nx_csdp.Points(table, "haversine")).weight == expected
    assert tour(nx_csdp.Points(table.to_numpy(), "haversine")).weight != expected

    def assigned(one, other, metric):
        return nx_csdp.solve(nx_csdp.Bipartite.of_points(one, other, metric), **PAIRED).weight

    other = pd.DataFrame(X[4:], columns=["home_lat", "home_long"])
    for metric in ("haversine", "euclidean"):
        assert assigned(table[:4], other, metric) == pytest.approx(assigned(X[:4], X[4:], metric))
    assert assigned(X[:4], table[4:], "haversine") == assigned(X[:4], X[4:], "haversine")


def test_two_tables_of_points_with_unrelated_columns():
    X, Y = pd.DataFrame({"age": [30], "pay": [5]}), pd.DataFrame({"wage": [5], "years": [30]})
    with pytest.raises(ValueError, match=r"do not match.*to_numpy\(\)"):
        nx_csdp.Bipartite.of_points(X, Y)
    for sides in (
        nx_csdp.Bipartite.of_points(X, Y.to_numpy(), "manhattan"),
        nx_csdp.Bipartite.of_points(X, Y, lambda one, other: 2 * (one[0] - other[0])),
    ):
        assert nx_csdp.solve(sides, **PAIRED).weight == 50


@each_kind
def test_no_rows(kind):
    with pytest.raises(ValueError, match="the table has no rows"):
        kind(read("site,x,y\n"))
    assert ": 0 " in repr(kind(read(SITES).iloc[:0]))


@each_kind
@pytest.mark.parametrize("index", [0, None])
def test_spaces_as_separators(kind, index):
    with pytest.raises(ValueError, match=r"pass sep=r'\\s\+'"):
        kind(read(SITES.replace(",", " "), index))

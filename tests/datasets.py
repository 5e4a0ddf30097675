"""Public test data, from the folder that ``NX_CSDP_DATA`` names. None of it is in the project."""

import csv
import os
from pathlib import Path

import networkx as nx
import numpy as np

DATA = Path(os.environ.get("NX_CSDP_DATA", Path(__file__).parents[2] / "shared" / "data"))
ABSENT = "no public test data: set NX_CSDP_DATA"


def table(name):
    """The rows of a CSV file, or none where the data is absent."""
    if not (DATA / name).exists():
        return []
    with open(DATA / name, newline="") as file:
        return list(csv.DictReader(file))


def _tsplib_parts(path):
    header, sections, section = {}, {}, None
    for line in path.read_text().splitlines():
        key, colon, value = (part.strip() for part in line.partition(":"))
        if key.endswith("_SECTION"):
            section = sections[key] = []
        elif colon:
            header[key] = value
        elif section is not None and key != "EOF":
            section += map(float, line.split())
    return header, {name: np.array(numbers) for name, numbers in sections.items()}


def _tsplib_instance(name):
    """Those in the folder ``more`` are for reports, and nothing is tuned on them."""
    path = DATA / "tsplib" / f"{name}.tsp"
    return _tsplib_parts(path if path.exists() else DATA / "more" / "tsplib" / path.name)


def tsplib_points(name):
    return _tsplib_instance(name)[1]["NODE_COORD_SECTION"].reshape(-1, 3)[:, 1:]


def tsplib_matrix(name):
    """The integer distances of an instance, by TSPLIB's rules of rounding."""
    header, sections = _tsplib_instance(name)
    n, kind = int(header["DIMENSION"]), header["EDGE_WEIGHT_TYPE"]
    if kind == "EXPLICIT":
        return _explicit(n, header["EDGE_WEIGHT_FORMAT"], sections["EDGE_WEIGHT_SECTION"])
    points = tsplib_points(name)
    if kind == "GEO":
        return _geographic(points)
    squares = sum((axis[:, None] - axis) ** 2 for axis in points.T)
    if kind == "EUC_2D":
        return (np.sqrt(squares) + 0.5).astype(np.int64)
    return np.ceil(np.sqrt(squares / 10 if kind == "ATT" else squares)).astype(np.int64)


def atsp_matrix(name):
    """The diagonal means nothing."""
    header, sections = _tsplib_parts(DATA / "atsp" / f"{name}.atsp")
    return _explicit(int(header["DIMENSION"]), "FULL_MATRIX", sections["EDGE_WEIGHT_SECTION"])


def _explicit(n, layout, numbers):
    if layout == "FULL_MATRIX":
        return numbers.reshape(n, n).astype(np.int64)
    places = {
        "LOWER_DIAG_ROW": np.tril_indices(n),
        "UPPER_DIAG_ROW": np.triu_indices(n),
        "UPPER_ROW": np.triu_indices(n, 1),
    }[layout]
    matrix = np.zeros((n, n), dtype=np.int64)
    matrix[places] = matrix[places[::-1]] = numbers
    return matrix


def _geographic(points):
    whole = np.trunc(points)
    latitude, longitude = (3.141592 * (whole + 5 * (points - whole) / 3) / 180).T
    east = np.cos(longitude[:, None] - longitude)
    apart, summed = np.cos(latitude[:, None] - latitude), np.cos(latitude[:, None] + latitude)
    angle = np.arccos(np.clip(((1 + east) * apart - (1 - east) * summed) / 2, -1, 1))
    return (6378.388 * angle + 1).astype(np.int64)


def dcmst_matrix(name, nodes):
    numbers = np.array((DATA / "dcmst" / f"{name}.txt").read_text().split(), dtype=float)
    if name.startswith("crd"):
        points = numbers.reshape(nodes, 2)
        return (np.linalg.norm(points[:, None] - points, axis=2) + 0.5).astype(np.int64)
    lower = np.zeros((nodes, nodes), dtype=np.int64)
    lower[np.tril_indices(nodes, -1)] = numbers
    return lower + lower.T


def hamiltonian_graph(name):
    ends = _tsplib_parts(DATA / "hcp" / f"{name}.hcp")[1]["EDGE_DATA_SECTION"].astype(int)
    return nx.Graph(ends[ends > 0].reshape(-1, 2).tolist())


def airports():
    graph = nx.Graph()
    for row in table("networks/usairports_2010-12_passengers.csv"):
        graph.add_edge(row["u"], row["v"], weight=int(row["passengers"]))
    return graph


def steiner(name):
    """The graph in an STP file, and the value of ``optional`` that poses its problem."""
    G, terminals, prizes = nx.Graph(), set(), {}
    for line in (DATA / "steiner" / name).read_text().splitlines():
        match line.split():
            case ["Nodes", count]:
                G.add_nodes_from(range(1, int(count) + 1))
            case ["E", one, other, weight]:
                G.add_edge(int(one), int(other), weight=int(weight))
            case ["T", node]:
                terminals.add(int(node))
            case ["TP", node, prize]:
                prizes[int(node)] = int(prize)
    return G, {node: prizes.get(node, 0) for node in G if node not in terminals}


def module(name):
    """The gene network in an STP file, with each node's ``score``."""
    G = nx.Graph()
    for line in (DATA / "modules" / name).read_text().splitlines():
        match line.split():
            case ["E", one, other]:
                G.add_edge(int(one), int(other))
            case ["T", node, score]:
                G.add_node(int(node), score=float(score))
    return G


def _rounded_distances(sections):
    points = sections["NODE_COORD_SECTION"].reshape(-1, 3)[:, 1:]
    return (np.linalg.norm(points[:, None] - points, axis=2) + 0.5).astype(np.int64)


def orienteering(name):
    """The distances, the nodes' scores, and the greatest length of a tour from node 0."""
    header, sections = _tsplib_parts(DATA / "orienteering" / name)
    scores = sections["NODE_SCORE_SECTION"][1::2].astype(int)
    return _rounded_distances(sections), scores, int(header["COST_LIMIT"])


def group_tour(name):
    """The distances, and each node's group."""
    _, sections = _tsplib_parts(DATA / "group-tours" / name)
    distances, listed = _rounded_distances(sections), sections["GTSP_SET_SECTION"].astype(int)
    group = np.zeros(len(distances), dtype=int)
    for line in np.split(listed, np.flatnonzero(listed < 0) + 1)[:-1]:
        group[line[1:-1] - 1] = line[0]
    return distances, group


def capacities(name):
    """The costs and the loads by row and column, and each row's capacity."""
    rows, columns, *numbers = map(int, (DATA / "capacities" / name).read_text().split())
    costs, loads = np.reshape(numbers[:-rows], (2, rows, columns))
    return costs, loads, np.array(numbers[-rows:])

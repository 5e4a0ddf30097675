"""The package as a whole: its binaries, its layers, its examples, and Ctrl-C."""

import ast
import doctest
import hashlib
import re
import shutil
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

import nx_csdp
from nx_csdp import _kernels

ROOT, PACKAGE = Path(__file__).parents[1], Path(nx_csdp.__file__).parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SOURCES = {path: ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}


@pytest.mark.skipif(not _kernels.COMPILED, reason="the kernels are not compiled")
def test_the_binaries_are_not_stale():
    digest = hashlib.sha256()
    for header in sorted((PACKAGE / "_kernels").rglob("*.pxd")):
        digest.update(header.read_bytes() + header.with_suffix(".py").read_bytes())
    built = (PACKAGE / "_kernels" / "sources.sha256").read_text()
    assert built == digest.hexdigest(), "a kernel has changed: install the package again"


@pytest.mark.skipif(not _kernels.COMPILED, reason="the whole run is uncompiled")
def test_the_kernels_run_uncompiled_with_one_warning(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "nx_csdp", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    shutil.copytree(ROOT / "tests", tmp_path / "tests")
    tests = [
        "tests/test_against_oracles.py",
        "tests/connect/test_moves.py",
        "tests/connect/test_spanned.py",
        "tests/connect/test_swaps.py",
        "tests/connect/test_crossover.py",
        "tests/factor/test_points.py::test_each_metric[True-euclidean]",
        "tests/factor/test_points.py::test_each_metric[False-haversine]",
    ]
    command = [
        sys.executable,
        "-m",
        "pytest",
        "--effort=0.04",
        "-k",
        "not (nested or survives or carried or far_better)",
        *tests,
    ]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    assert "kernels: uncompiled" in run.stdout
    assert (run.stdout + run.stderr).count("running uncompiled") == 1


def imported_by(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, "a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def layers_imported_by(path):
    names = imported_by(SOURCES[path])
    return {name.split(".")[1] for name in names if name.startswith("nx_csdp._")}


def test_imports_point_down_the_table_of_layers_in_the_docs():
    page = (ROOT / "docs" / "internals" / "architecture.md").read_text(encoding="utf-8")
    table = page.split("## Layers")[1].split("\n#")[0]
    layers = re.findall(r"^\| `(_\w+)", table, re.MULTILINE)
    layer_of = {path: path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in SOURCES}
    del layer_of[PACKAGE / "__init__.py"]
    assert sorted(layers) == sorted(set(layer_of.values()))
    for path, layer in layer_of.items():
        assert layers_imported_by(path) <= set(layers[layers.index(layer) :]), path


def test_no_class_name_stands_twice():
    classes = (node for tree in SOURCES.values() for node in tree.body)
    names = Counter(node.name for node in classes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_test_imports_a_benchmark():
    for path in (ROOT / "tests").rglob("*.py"):
        if path.parent.name != "benchmarks":
            names = imported_by(ast.parse(path.read_text(encoding="utf-8")))
            assert not any(name.startswith("tests.benchmarks") for name in names), path


def test_the_files_that_the_docs_name_exist():
    files = [*PACKAGE.rglob("*"), *ROOT.glob("tests/**/*"), *ROOT.glob("docs/examples/*")]
    known = "\n".join(path.as_posix() for path in files) + "\n/setup.py\n"
    for page in PAGES:
        for name in re.findall(r"`([\w/]+\.(?:py|pxd))`", page.read_text(encoding="utf-8")):
            assert f"/{name}\n" in known, f"{page.name} names {name}"


def test_no_module_needs_pandas_or_igraph():
    script = """
import importlib, pkgutil, sys
sys.modules.update(pandas=None, igraph=None)
import networkx, nx_csdp
for module in pkgutil.walk_packages(nx_csdp.__path__, "nx_csdp."):
    importlib.import_module(module.name)
print(nx_csdp.solve(networkx.petersen_graph(), max_degree=2).weight)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "9\n"


def test_the_checkers_import_no_solver():
    allowed = {"_problem", "_readers", "_result", "_verify"}
    for path in (PACKAGE / "_verify").rglob("*.py"):
        assert layers_imported_by(path) <= allowed, path
        assert not re.search(r"_problem\.(hub|gadgets)", path.read_text(encoding="utf-8")), path


@pytest.mark.parametrize("name", [name for name in nx_csdp.__all__ if "Error" not in name])
def test_docstring_examples(name):
    test = doctest.DocTestParser().get_doctest(getattr(nx_csdp, name).__doc__, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parent.name}/{page.name}")
def test_examples_in_the_docs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


def test_each_job_in_the_readme_is_solved():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    calls = re.findall(r"\| `(nx\..*\(G, .*\))` \|", readme)
    G = nx.complete_graph(8)
    nx.set_edge_attributes(G, {(u, v): 1 + u * v % 7 for u, v in G.edges}, "weight")
    results = [eval(call, {"nx": nx, "G": G}) for call in calls]
    assert {H.graph["csdp_status"] for H in results} == {"optimal"}


def test_the_quick_start(tmp_path):
    script = ROOT / "docs" / "examples" / "quickstart.py"
    assert subprocess.check_output(
        [sys.executable, script], cwd=tmp_path, text=True
    ).splitlines() == [
        "degree 4: factor 456, connected 455, bound 455, gap 0.00% (optimal)",
        "degree 2: factor 290, connected 279, bound 279, gap 0.00% (optimal)",
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_an_interrupt_ends_a_search_that_would_not_end():
    script = (
        "import logging, sys, numpy, nx_csdp; logging.basicConfig(level='INFO', stream=sys.stdout);"
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "points = nx_csdp.Points(numpy.random.default_rng(0).random((3000, 2)));"
        "nx_csdp.solve(points, 2, maximize=False, time_limit=1e6)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-u", "-c", script], **pipes) as child:
        try:
            next(line for line in child.stdout if "search" in line)
            child.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in child.communicate(timeout=120)[1]
        finally:
            child.kill()

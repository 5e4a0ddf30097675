"""Compare contenders, check that they agree, and print Markdown."""

import math
from typing import NamedTuple

from tests.benchmarks.measure import Measurement, measure

CAP = 40
OUR_CAP = 300


class Comparison(NamedTuple):
    title: str
    peer: str
    ours: Measurement
    theirs: Measurement


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(title, *columns):
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def figure(number):
    return (
        f"{number:,.0f}" if number >= 100 else f"{number:.2g}" if number < 10 else f"{number:.0f}"
    )


def seconds(measurement):
    if measurement.note.startswith("skipped"):
        return measurement.note
    return f"{measurement.note} {figure(measurement.seconds)}".strip()


def megabytes(measurement):
    return "" if measurement.megabytes is None else f"{measurement.megabytes:,.0f}"


def speed_table(title):
    header(title, "Input", "Seconds", "MB", "Against", "Seconds", "MB", "Their time / ours")


def compare(title, contender, peers, cap=CAP):
    """Print a row for each peer. An answer of None is not compared."""
    ours = measure(contender, OUR_CAP)
    if not peers:
        row(title, seconds(ours), megabytes(ours), *[""] * 4)
    comparisons = []
    for name, peer in peers.items():
        theirs = measure(peer, cap)
        if None not in (ours.answer, theirs.answer) and not _agree(ours.answer, theirs.answer):
            raise AssertionError(f"{title}: we found {ours.answer}, and {name} {theirs.answer}")
        ratio = ""
        if not math.isnan(theirs.seconds):
            ratio = f"{theirs.note} {figure(theirs.seconds / ours.seconds)}".strip()
            comparisons.append(Comparison(title, name, ours, theirs))
        row(title, seconds(ours), megabytes(ours), name, seconds(theirs), megabytes(theirs), ratio)
    return comparisons


def _agree(ours, theirs):
    return ours == theirs if isinstance(ours, int) else math.isclose(ours, theirs)


def plot(comparisons, path):
    from matplotlib.figure import Figure

    picture = Figure(figsize=(8.5, 0.27 * len(comparisons) + 1.2), layout="constrained")
    ax = picture.subplots()
    for place, (_, peer, ours, theirs) in enumerate(comparisons):
        ax.plot([ours.seconds, theirs.seconds], [place, place], color="#c9ced3")
        ax.plot(ours.seconds, place, "o", color="#1f6fb4")
        ax.plot(theirs.seconds, place, ">" if theirs.note else "s", color="#c8582a")
        ax.annotate(peer, (theirs.seconds, place), (7, -3), textcoords="offset points", size=8)
    ax.set_yticks(range(len(comparisons)), [each.title for each in comparisons], size=8)
    ax.set(xscale="log", xlabel="seconds", xlim=(None, 20 * CAP), ylim=(len(comparisons), -1))
    ax.set_title("The exact factor: nx-csdp (blue) and peers (an arrow means cut off)", size=10)
    ax.grid(axis="x", alpha=0.3)
    picture.savefig(path, dpi=110)

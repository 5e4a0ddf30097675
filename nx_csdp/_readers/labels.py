"""Compare the labels of rows and columns, and refuse those that name no node, such as "Total"."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from nx_csdp._readers.cells import INVISIBLE, from_text, is_empty

Labels = Sequence[Hashable]
LABELS_SHOWN = 3
# What spreadsheets and pandas' margins call a line that sums up the others. A table may also list
# such words as data, so they count only in its first and last lines.
SUMMARY = re.compile(
    r"((grand|sub|overall|row|column)[ _-]?)?"
    r"(total[se]?|sum|average|avg|mean|median|overall|(?-i:All)"
    r"|summe|gesamt(summe|ergebnis)?|mittelwert|durchschnitt|somme|moyenne|total général"
    r"|suma|promedio|total general|totaal|итого|всего|среднее|合計|合计|总计|平均)"
    r"( ?\(.*\))?[ .:]*",
    re.IGNORECASE,
)
SUMMARIES_ANYWHERE = frozenset({"Total", "TOTAL", "Subtotal", "Grand Total", "Average", "AVERAGE"})


def tidied(label: Any) -> str:
    """The text of a label, with single spaces inside, none around it, and nothing invisible."""
    return " ".join(unicodedata.normalize("NFC", INVISIBLE.sub("", str(label))).split())


def folded(label: Any) -> Hashable:
    """Return a key shared by labels that differ only in case, in spaces, or as 7 does from "7"."""
    return from_text(tidied(label).casefold())


# Ways to compare labels, strictest first. A looser one may make two labels equal.
FOLDS: tuple[Callable[[Any], Hashable], ...] = (
    lambda label: label,
    tidied,
    lambda label: from_text(tidied(label)),
    lambda label: tidied(label).casefold(),
    folded,
)


def are_positions(labels: Labels) -> bool:
    return isinstance(labels, range) or list(map(str, labels)) == list(map(str, range(len(labels))))


def is_summary(label: Hashable) -> bool:
    if isinstance(label, tuple):
        return any(map(is_summary, label))
    return isinstance(label, str) and bool(SUMMARY.fullmatch(tidied(label)))


def summary_error(line: str) -> ValueError:
    return ValueError(
        f"{line} is named like a summary of the others; if it is one, remove it, and if it is "
        "data, rename it"
    )


def node_labels(labels: Labels, noun: str) -> Labels:
    """Check that each label of an axis names one node. Positions are returned as a range."""
    if isinstance(labels, range) or labels == list(range(len(labels))):
        return range(len(labels))
    for at, label in enumerate(labels):
        if is_empty(label):
            raise ValueError(
                f"the {noun} at position {at} has no label; if it holds totals, units or notes, "
                "remove it, and if it is data, name it"
            )
    check_summaries(labels, noun)
    for label, count in Counter(labels).most_common(1):
        if count > 1:
            raise ValueError(
                f"{count} {noun}s have the label {label!r}; remove or rename the repeats, or pass "
                "table.to_numpy() to go by position"
            )
    return labels


def check_summaries(labels: Labels, noun: str) -> None:
    for label in [*labels[-1:], *labels[:1], *sorted(SUMMARIES_ANYWHERE.intersection(labels))]:
        if is_summary(label):
            raise summary_error(f"the {noun} {label!r}")


def places(wanted: Labels, labels: Labels) -> list[int] | None:
    """Return each of ``wanted``'s place in ``labels``, or None unless they match one to one."""
    for fold in FOLDS:
        place = {fold(label): at for at, label in enumerate(labels)}
        order = [place.get(fold(label), -1) for label in wanted]
        if sorted(order) == list(range(len(wanted))):
            return order
    return None


def some(labels: Labels) -> str:
    shown = ", ".join(map(repr, labels[:LABELS_SHOWN]))
    return f"{shown}, ..." if len(labels) > LABELS_SHOWN else shown

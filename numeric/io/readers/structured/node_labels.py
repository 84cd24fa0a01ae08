"""Distinct labels for nodes that a file tells apart by id, but whose names may repeat."""

from collections import Counter
from collections.abc import Sequence

from numeric.io.readers.excerpts import quoted_list
from numeric.networks.building import counted


def distinct_labels(ids: Sequence[str], names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The names, with the id added to those that repeat, and the warnings that this calls for."""
    repeated = dict.fromkeys(name for name, count in Counter(names).items() if count > 1)
    if not repeated:
        return list(names), []
    labels = [f"{n} ({i})" if n in repeated else n for i, n in zip(ids, names, strict=True)]
    remedy = "their ids were added to their labels"
    if len(set(labels)) < len(labels):
        labels, remedy = list(ids), "every node is labelled by its id"
    return labels, [
        f"Different nodes share {counted(len(repeated), 'label')} ({quoted_list(repeated)}); "
        f"they were kept apart, and {remedy}."
    ]

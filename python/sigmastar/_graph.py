"""Shared structures as flat lists, since a deep one would pass pickle's recursion limit."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Node = TypeVar("Node")


def numbered(
    root: Node, operands: Callable[[Node], Sequence[Node]]
) -> Iterator[tuple[Node, list[int]]]:
    """Each node once, operands first, with the positions of its operands."""
    numbers: dict[int, int] = {}
    todo = [root]
    while todo:
        node = todo[-1]
        if waiting := [part for part in operands(node) if id(part) not in numbers]:
            todo += waiting
        elif id(todo.pop()) not in numbers:
            numbers[id(node)] = len(numbers)
            yield node, [numbers[id(part)] for part in operands(node)]

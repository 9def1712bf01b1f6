"""Equations, written once and set by both Word and Typst.

A lone letter is a quantity, and a word stands upright. `_` and `^` take one token or a group in
braces. The functions are `frac{a}{b}`, `sqrt{a}`, `abs{a}` and `bar{a}`, and `;` is a wide space.
"""

import re
from collections import deque
from dataclasses import dataclass, replace

from reports.document import INDICES

_TOKEN = re.compile(r"[A-Za-z]+|\d+(?:\.\d+)?|\S")
_ARGUMENTS = {"frac": 2, "sqrt": 1, "abs": 1, "bar": 1}
SPACE = ";"


@dataclass(frozen=True)
class Node:
    """A token, or with `arguments` a function. Round brackets are the function `(`."""

    text: str
    arguments: tuple["Nodes", ...] = ()
    sub: "Nodes" = ()
    sup: "Nodes" = ()
    upright: bool = False

    @property
    def italic(self) -> bool:
        return len(self.text) == 1 and self.text.isalpha() and not self.upright


Nodes = tuple[Node, ...]


def parse(formula: str) -> Nodes:
    return _until(deque([*_TOKEN.findall(formula), ""]), "")


def _until(tokens: deque[str], end: str) -> Nodes:
    nodes: list[Node] = []
    while (token := tokens.popleft()) != end:
        if token == "_":
            nodes[-1] = replace(nodes[-1], sub=_script(tokens, is_index=True))
        elif token == "^":
            nodes[-1] = replace(nodes[-1], sup=_script(tokens, is_index=False))
        elif token == "(":
            nodes.append(Node(token, (_until(tokens, ")"),)))
        else:
            count = _ARGUMENTS.get(token, 0)
            nodes.append(Node(token, tuple(_script(tokens, is_index=False) for _ in range(count))))
    return tuple(nodes)


def _script(tokens: deque[str], *, is_index: bool) -> Nodes:
    if (token := tokens.popleft()) == "{":
        return _until(tokens, "}")
    if is_index and token in (*INDICES, "ii", "jj"):
        return tuple(map(Node, token))
    return (Node(token, upright=is_index),)

"""The pilot's Markdown, as the parts of a document. None of it reaches a renderer as markup."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache
from itertools import groupby
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode as Node

from reports.content.citing import keyed
from reports.content.markdown_blocks import add_block_rules
from reports.content.markdown_inline import add_inline_rules
from reports.content.parts import wide_table
from reports.document import (
    Column,
    Equation,
    Heading,
    Illustration,
    Paragraph,
    Part,
    Run,
    Table,
    Text,
    plain,
    runs_of,
    with_indices,
)
from reports.formula import Nodes, extent_of, on_one_line
from reports.latex import LatexError, read_latex

# Takes what the text calls a picture, and gives it with its own caption.
Pictures = Callable[[str], Illustration | None]
# Takes the name in `\value{name}`, and gives the number as it is printed.
Values = Callable[[str], Text | None]

MOST_COLUMNS = 12  # a wider table is split
DEEPEST_LIST = 5
WIDEST_EQUATION = 100  # letters
LONGEST_HEADING = 500
LONGEST_CAPTION = 2000
CAPTION = "Table:"

_LOOKS = {"em": "italic", "strong": "bold", "sub": "subscript", "sup": "superscript"}
_NUMBER = re.compile(r"[-−–+±≤≥<>(\s]*(\d[\d\s.,±()%eE×+−-]*)?")
_SHARE = re.compile(r"(100|[1-9]\d?) ?%")
_LABEL = re.compile(r"\\label\{([^{}]*)\}")
_KEY = re.compile(r"\w[\w.:-]{0,99}")
_QUANTITY = re.compile(r"[(.,]?\d|\$|\\value|\*?[^\W\d]\*?[(_~^]")
_MISPLACED_NAME = (
    "“{}” names nothing here. Put {{#name}} after a heading, a table's caption or a picture, "
    "and \\label{{name}} between $$ and $$."
)


@dataclass(frozen=True)
class Misprint:
    """Something that will not print as its author meant it. The message names the cure."""

    line: int
    message: str

    def __str__(self) -> str:
        return f"Line {self.line}: {self.message}"


def no_values(name: str) -> None:
    """For a text that has no evaluation to quote."""


def markdown(text: str, pictures: Pictures, values: Values = no_values) -> list[Part]:
    """The parts of any text. What has `problems` is printed as it was typed."""
    return _Reader(pictures, values).read(text)


def problems(
    text: str, values: Values = no_values, elsewhere: Collection[str] | None = None
) -> list[Misprint]:
    """In the order of the text.

    `elsewhere` has the keys of the rest of the report, as `reports.numbering.citable` gives them.
    Without it, references are not checked.
    """
    reader = _Reader(lambda name: Illustration(name, b""), values)
    reader.read(text)
    found, known = reader.problems, set(elsewhere or ())
    for line, name in reader.names:
        if name in known:
            found.append(Misprint(line, f"The name “{name}” is used twice. Choose another."))
        known.add(name)
    for line, key in reader.references:
        if elsewhere is not None and key not in known:
            similar = get_close_matches(key, known, 1) if len(found) < 20 else []
            cure = (
                f"Did you mean “{similar[0]}”?" if similar else "Correct or remove the reference."
            )
            found.append(Misprint(line, f"Nothing in the report is named “{key}”. {cure}"))
    return sorted(dict.fromkeys(found), key=lambda problem: problem.line)


def inline(text: str) -> Text:
    """One line, with its emphasis, indices and equations."""
    try:
        return _Reader(no_values, no_values).runs(Node(_parser().parseInline(text)).children)
    except RecursionError:
        return text


def pictures_in(text: str) -> list[str]:
    """What the text calls each picture that it shows."""
    names: list[str] = []
    markdown(text, names.append)
    return names


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("js-default", {"html": False})
    add_block_rules(parser)
    add_inline_rules(parser)
    return parser


class _Reader:
    def __init__(self, pictures: Pictures, values: Values) -> None:
        self.pictures, self.values = pictures, values
        self.problems: list[Misprint] = []
        self.names: list[tuple[int, str]] = []  # each with its line
        self.references: list[tuple[int, str]] = []
        self.top = ""  # the text's own first rank stands just below its section's heading
        self.has_top = False

    def read(self, text: str) -> list[Part]:
        try:
            nodes = Node(_parser().parse(text)).children
            self.top = min((node.tag for node in nodes if node.type == "heading"), default="")
            return list(self.blocks(nodes, 0))
        except RecursionError:  # emphasis within emphasis, hundreds deep
            return [Paragraph(text)]

    def complain(self, node: Node, message: str) -> None:
        self.problems.append(Misprint(_line_of(node), message))

    def named(self, node: Node, name: str) -> str:
        """The key of a part that the text names."""
        if name and not _KEY.fullmatch(name):
            self.complain(
                node, f"“{name}” cannot be a name. Use letters, digits, dots and hyphens."
            )
        elif name:
            self.names.append((_line_of(node), name))
        return name

    def blocks(self, nodes: Sequence[Node], depth: int) -> Iterator[Part]:
        caption = None
        for node, following in zip(nodes, [*nodes[1:], None], strict=False):
            if node.type == "paragraph":
                if following and following.type == "table" and _is_caption(node):
                    caption = node
                else:
                    yield from self._paragraph(node, depth)
            elif node.type == "heading":
                yield from self._heading(node)
            elif node.type in ("bullet_list", "ordered_list"):
                yield from self._list(node, depth)
            elif node.type == "blockquote":
                yield from self.blocks(node.children, min(depth + 1, DEEPEST_LIST))
            elif node.type == "table":
                yield from self._table(node, caption)
                caption = None
            elif node.type == "fence":
                yield Paragraph(f"{node.info}\n{node.content}".strip("\n"), depth=depth)

    def _title(self, node: Node) -> tuple[tuple[Run, ...], str]:
        """The words of a heading or caption, and the name at their end."""
        words = node.children[0].children
        if words and words[-1].type == "label":
            return _trimmed(self.runs(words[:-1])), self.named(node, words[-1].content)
        return _trimmed(self.runs(words)), ""

    def _heading(self, node: Node) -> Iterator[Part]:
        if len(node.children[0].content) > LONGEST_HEADING:
            self.complain(node, f"A heading has at most {LONGEST_HEADING} characters. Shorten it.")
            yield Paragraph(self.runs(node.children))
            return
        self.has_top |= node.tag == self.top
        level = 3 if self.has_top and node.tag != self.top else 2
        runs, key = self._title(node)
        title = with_indices(runs)
        if any(run.cites for run in runs):
            self.complain(node, "A heading cannot hold a reference. Move it to the text below.")
        if node.markup == "#" and title[:1].isdigit() and not key:
            self.complain(
                node,
                "A # before a number is unclear. Write \\# for the sign, or end the heading "
                "with a name such as {#first}.",
            )
        if title or key:
            yield Heading(title, level, key=key)

    def _paragraph(self, node: Node, depth: int) -> Iterator[Part]:
        """A picture or an equation stands on its own, even if it was typed within a sentence."""
        for stands_alone, group in groupby(
            node.children[0].children, lambda child: child.type in ("picture", "equation")
        ):
            if stands_alone:
                yield from (
                    self._picture(n) if n.type == "picture" else self._equation(n) for n in group
                )
            elif plain(runs := self.runs(group)).strip():
                yield Paragraph(runs, depth=depth)

    def _picture(self, node: Node) -> Part:
        name, caption = unquote(node.content), self.runs(node.children)
        if (found := self.pictures(name)) is None:
            notice = Run(f"[The picture “{name}” is not attached.] ", bold=True)
            return Paragraph((notice, *caption))
        share = _SHARE.fullmatch(width := node.meta["width"])
        if width and not share:
            self.complain(node, f"“{width}” is no width for a picture. Give one from 1% to 100%.")
        least = "\u00a0" if node.info else ""  # a named picture needs a number, and so a caption
        return replace(
            found,
            caption=caption or found.caption or least,
            share=int(share[1]) / 100 if share else None,
            key=self.named(node, node.info),
        )

    def _equation(self, node: Node) -> Part:
        label = None if node.info else _LABEL.search(node.content)
        key = self.named(node, label[1].strip() if label else node.info)
        source = node.content.replace(label[0], "", 1) if label else node.content
        if nodes := self._math(node, source):
            return Equation(source.strip(), nodes, key=key)
        return Paragraph(node.meta["typed"])

    def _math(self, node: Node, source: str) -> Nodes:
        """Nothing if it cannot be read."""

        def value(name: str) -> str:
            if (found := self.values(name)) is None:
                raise LatexError(_no_value(name))
            return with_indices(found)

        try:
            nodes = read_latex(source, value)
        except LatexError as error:
            self.complain(node, str(error))
            return ()
        if extent_of(nodes)[0] > WIDEST_EQUATION:
            self.complain(node, "The equation is wider than the page. Break it with \\\\.")
            return ()
        return nodes

    def _list(self, node: Node, depth: int) -> Iterator[Part]:
        for item, (number, marker) in zip(node.children, self._markers(node), strict=True):
            parts = list(self.blocks(item.children, min(depth + 1, DEEPEST_LIST)))
            first = parts[0] if parts else None
            text: Text = ""
            if isinstance(first, Paragraph) and item.children[0].type == "paragraph":
                text, parts = first.text, parts[1:]
            yield Paragraph(text, number is None, number, depth, typed_marker=marker)
            yield from parts

    def _markers(self, node: Node) -> list[tuple[int | None, str]]:
        """Each item's number, and its marker where that is not the usual one."""
        items = node.children
        if node.type == "bullet_list":
            is_footnote = node.markup == "*" and len(items) == 1
            is_sign = is_footnote or any(map(_could_follow_a_sign, items))
            return [(None, node.markup if is_sign else "")] * len(items)
        if len(items) > 1 and all(item.info == "1" for item in items):
            self.complain(node, "Each item has the number 1. Type 1, 2, 3, or 1\\. to keep the 1.")
            return [(number, "") for number in range(1, len(items) + 1)]
        markers: list[tuple[int | None, str]] = []
        for item in items:
            number, typed = int(item.info), item.info + item.markup
            markers.append((number, "" if typed == f"{number}." else typed))
        return markers

    def _table(self, node: Node, title: Node | None) -> list[Table]:
        caption, key = self._title(title) if title else ((), "")
        if caption:
            first = replace(caption[0], text=caption[0].text.removeprefix(CAPTION))
            caption = _trimmed((first, *caption[1:]))
        if title and key and not caption:
            self.complain(title, "A table without a caption has no number. Add a caption.")
        alignments = node.meta["alignments"]
        count = len(alignments)
        for line in node.meta["overfull"]:
            message = f"The row has more than the table's {count} cells. Write \\| for the sign."
            self.problems.append(Misprint(line + 1, message))
        # A split table would leave out a row or column that is empty.
        empty = "\u00a0" if count > MOST_COLUMNS else ""
        cells: list[Text] = [self.runs(cell.children) or empty for cell in node.children]
        head, *rows = (cells[i : i + count] for i in range(0, len(cells), count))
        rows = rows or [[empty] * count]
        columns = [
            Column(heading, _is_numeric(alignments[i], [plain(row[i]) for row in rows]))
            for i, heading in enumerate(head)
        ]
        if count > MOST_COLUMNS:
            return keyed(key, wide_table(caption, columns, rows))
        return [Table(caption or "", columns, [rows], key=key)]

    def runs(self, nodes: Iterable[Node], look: Run | None = None) -> tuple[Run, ...]:
        look = look or Run("")
        return tuple(run for node in nodes for run in self._runs(node, look) if run.text)

    def _runs(self, node: Node, look: Run) -> Sequence[Run]:
        if node.type in _LOOKS:
            return self.runs(node.children, replace(look, **{_LOOKS[node.type]: True}))  # type: ignore[arg-type]
        typed = replace(look, text=node.meta.get("typed", "").removeprefix("~"))
        match node.type:
            case "inline":
                return self.runs(node.children, look)
            case "softbreak" | "hardbreak":
                return [Run("\n" if node.type == "hardbreak" else " ")]
            case "link" | "picture":
                label = self.runs(node.children, look)
                is_shown = plain(label) in (node.content, node.content.removeprefix("mailto:"))
                return label if is_shown else (*label, Run(f" ({node.content})"))
            case "math" | "equation":
                if node.info:
                    self.complain(node, _MISPLACED_NAME.format(node.info))
                nodes = self._math(node, node.content)
                return [Run(on_one_line(nodes), math=nodes) if nodes else typed]
            case "ref":
                keys = tuple(key.strip() for key in node.content.split(","))
                self.references += [(_line_of(node), key) for key in keys]
                return [replace(typed, cites=keys) if all(keys) else typed]
            case "value":
                return self._value(node, look) or [typed]
            case "label":
                self.complain(node, _MISPLACED_NAME.format(typed.text))
                return [typed]
            case "unclosed":
                self.complain(node, "This $$ is not closed. Close it, or write \\$ for the sign.")
                return [typed]
        return [replace(look, text=node.content)]

    def _value(self, node: Node, look: Run) -> list[Run]:
        if (found := self.values(node.content)) is None:
            self.complain(node, _no_value(node.content))
            return []
        if look.subscript or look.superscript:
            return [replace(look, text=with_indices(found))]
        return [
            replace(run, bold=run.bold or look.bold, italic=run.italic or look.italic)
            for run in runs_of(found)
        ]


def _no_value(name: str) -> str:
    return f"There is no value “{name}”. Correct the name."


def _line_of(node: Node) -> int:
    line = 1
    while not (node.is_root or node.map):
        line += node.meta.get("line", 0)
        node = node.parent or node
    return line + (node.map[0] if not node.is_root and node.map else 0)


def _trimmed(runs: Sequence[Run]) -> tuple[Run, ...]:
    kept = list(runs)
    if kept:
        kept[0] = replace(kept[0], text=kept[0].text.lstrip())
        kept[-1] = replace(kept[-1], text=kept[-1].text.rstrip())
    return tuple(run for run in kept if run.text)


def _is_caption(paragraph: Node) -> bool:
    typed = paragraph.children[0].content
    return typed.lstrip("*_").startswith(CAPTION) and len(typed) <= LONGEST_CAPTION


def _could_follow_a_sign(item: Node) -> bool:
    """As in “- 0.3 mg” or “- u(x)”, where a bullet would take the place of a minus."""
    if not item.children or item.children[0].type != "paragraph":
        return True
    return bool(_QUANTITY.match(item.children[0].children[0].content))


def _is_numeric(alignment: str, cells: Sequence[str]) -> bool:
    """As the pilot aligned the column, or else by what it holds."""
    if ":" in alignment:  # a number never breaks, so it must be short
        return not alignment.startswith(":") and max(map(len, cells)) < 30
    return any(cells) and all(len(cell) < 30 and _NUMBER.fullmatch(cell) for cell in cells)

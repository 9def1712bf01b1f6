"""Citations that get no number of a table, figure, equation or section."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from hashlib import sha256

from reports.document import Paragraph, Part, Run, plain
from reports.numbering import with_citations
from reports.presentation.names import slug

NOT_PRINTED = "a part not printed here"


def works_in(references: Iterable[Part], own: int) -> dict[str, tuple[str, str]]:
    """The mark and the words of each work that follows the pilot's `own`, by a lasting key."""
    works = {}
    for entry in [part for part in references if isinstance(part, Paragraph)][own:]:
        mark, _, words = plain(entry.text).partition(" ")
        name = next((word for word in slug(words).split("-") if len(word) > 2), "")
        works[f"source.{name}-{sha256(words.encode()).hexdigest()[:4]}"] = (mark, words)
    return works


def with_works(part: Part, works: Mapping[str, tuple[str, str]]) -> Part:
    """With “[3]” for each citation of one of these works."""

    def marked(runs: Sequence[Run]) -> Iterable[Run]:
        for run in runs:
            if run.cites and all(key in works for key in run.cites):
                yield replace(run, text=", ".join(works[key][0] for key in run.cites), cites=())
            else:
                yield run

    return with_citations(part, marked)


def without_omitted(part: Part, printed: Collection[str]) -> Part:
    """A generated part that cites only what is `printed`. A citation in brackets is dropped."""

    def kept(runs: Sequence[Run]) -> Iterable[Run]:
        done, left = list[Run](), list(runs)
        while left:
            run = left.pop(0)
            before = plain(tuple(done))
            if not run.cites:
                done.append(run)
            elif keys := tuple(key for key in run.cites if key in printed):
                done.append(replace(run, cites=keys))
            elif done and left and done[-1].text.endswith("(") and left[0].text.startswith(")"):
                done[-1] = replace(done[-1], text=done[-1].text[:-1].rstrip())
                left[0] = replace(left[0], text=left[0].text[1:])
            elif re.search(r"(^|\.\s)$", before):
                done.append(Run(NOT_PRINTED.capitalize()))
            else:
                done.append(Run(NOT_PRINTED))
        return done

    return with_citations(part, kept)

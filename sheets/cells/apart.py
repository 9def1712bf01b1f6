"""What sets one text apart from the others of its column, in any language."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import lru_cache

# The ways in which something is added to a name. Each pattern matches from there to the end.
_ADDITIONS = tuple(
    re.compile(pattern)
    for pattern in (
        r" ?[(\[{（【].*",
        r"(?<=[)\]]) ?\S.*",
        r"(?: [-–—]|[-–] |—).*",
        r"[,;:，、].*",
        r"[+'’-]+$",
        r"(?<=[A-Z]{2}) [^\W\d_]{9,}.*",  # too long for an acronym, or for most countries
        r" [^\w\s(\[–—-].*|[^\w\s()\[\].,'’/&+–-](?![A-Z]).*",
    )
)
_LAST_WORDS = re.compile(r"(?:[ _/-]+[^\W\d_A-Z]{2,}\.?)+$")
# After a comma, VOID looks like AIST. So only what is known to belong to a name is harmless.
_PART_OF_A_NAME = re.compile(
    r", (?:A\*STAR|AIST|CSIR|ITRI|UK|USA|(?:[A-Z]\w+ )*"
    r"(?:Dept|Department|Division|Section|Lab|Laboratory|Institute|Inc|Ltd|LLC|GmbH)\.?)"
)
_SIGN_BEFORE = re.compile(r"^[^\w\s(\[\"“«]+")
_WORD = re.compile(r"[^\W\d_]+")


def additions(names: Collection[str]) -> dict[str, str]:
    """What is added to a name, where half of the names or more have nothing of its kind.

    So "MKEH - отозван" has an addition among acronyms, and "PTB (Germany)" none among its like.
    """
    found: dict[str, str] = {}
    for pattern in (*_ADDITIONS, _LAST_WORDS, _SIGN_BEFORE):
        added = {name: rest for name in names if (rest := _addition(pattern, name))}
        if 2 * len(added) <= len(names):
            for name, rest in added.items():
                found[name] = max(rest, found.get(name, ""), key=len)
    return found


def _addition(pattern: re.Pattern[str], name: str) -> str:
    match = pattern.search(name[:200], 0 if pattern is _SIGN_BEFORE else 1)
    if not match:
        return ""
    if pattern is _LAST_WORDS and match[0] != match[0].lower():
        return ""
    if _PART_OF_A_NAME.fullmatch(match[0]):
        return ""
    return match[0]


def stem_of(name: str) -> str:
    """The name without whatever is added to it, be that usual in its table or not."""
    rests = (_addition(pattern, name) for pattern in (*_ADDITIONS, _LAST_WORDS))
    return name.removesuffix(max(rests, key=len)).strip()


def odd_ones(texts: Iterable[str]) -> set[str]:
    """The texts of a column that mark their rows: those unlike its usual one, which may be empty.

    A column that has a text of its own in nearly every row, such as a country, marks none.
    """
    counts = Counter(texts)
    if len(counts) < 2:
        return set()
    usual, times = counts.most_common(1)[0]
    if 3 * counts[""] >= counts.total() and 2 * times <= counts.total():
        usual = ""
    elif 2 * times <= counts.total() and (len(counts) > 2 or times == 1):
        return set()
    return set(counts) - {usual}


@lru_cache(maxsize=2048)
def style_of(name: str) -> str:
    """How a name is written: as an "acronym", a "code" with digits, a "word" or a "phrase"."""
    words = _WORD.findall(name.partition("(")[0][:100])
    has_small_word = any(word.islower() and len(word) > 2 for word in words)
    if any(map(str.isdigit, name)) and not has_small_word:
        return "code"
    first = words[0] if words and not has_small_word else ""
    capitals = sum(map(str.isupper, first))
    is_shouted = first.isupper() and sum(map(len, words)) > 10  # words, in capitals
    if first and not is_shouted and (capitals > 2 or 2 * capitals >= len(first)):
        return "acronym"
    return "phrase" if len(words) > 1 else "word"


def shape_of(name: str) -> str:
    """A9 for both K7 and S2. The codes of one table have few shapes."""
    return re.sub("[0-9]", "9", re.sub("[a-z]", "a", re.sub("[A-Z]", "A", name[:20])))


def is_like_a_laboratory(name: str) -> bool:
    """Whether it is written as an acronym or a code."""
    return style_of(name) in ("acronym", "code")

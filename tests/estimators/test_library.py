import doctest
from pathlib import Path

import metrology

PAGE = Path(__file__).parents[2] / "docs" / "library.md"


def test_the_examples_run_as_printed():
    text = PAGE.read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, PAGE.name, str(PAGE), 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted
    assert not failed


def test_every_public_name_is_documented():
    text = PAGE.read_text(encoding="utf-8")
    assert [name for name in metrology.__all__ if f"`{name}" not in text] == []

"""How cells look."""

from typing import Any

from reports.workbook.terms import FIXED, INPUT

_QUIET, _ACCENT = "#566373", "#1F5C8F"
FONT = {"font_name": "Arial", "font_size": 10}
_OF_A_FONT = ("font_size", "font_color", "bold")
_BOX = {"border": 1, "border_color": "#B8C2CC"}
_NUMBER = _BOX | {"align": "right"}
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"font_size": 15, "bold": True},
    "section": {"font_size": 11, "bold": True, "font_color": _ACCENT, "valign": "bottom"},
    "prose": {},
    "hint": {"font_size": 9, "font_color": _QUIET},
    "heading": _BOX
    | {"font_size": 9, "bold": True, "font_color": "#FFFFFF", "bg_color": _ACCENT}
    | {"align": "center", "text_wrap": True},
    "label": _BOX | {"align": "left", "indent": 1, "text_wrap": True},
    "number": _NUMBER,
    INPUT: _NUMBER | {"bg_color": "#FFFBE6", "font_color": "#0033AA"},
    FIXED: _NUMBER | {"bg_color": "#EEF1F4", "italic": True},
}


class Looks:
    """A workbook's formats, each made once."""

    def __init__(self, workbook: Any) -> None:
        self._workbook, self._made = workbook, dict[tuple[object, ...], Any]()

    def cell(self, look: str, digits: str = "General", *, quoted: bool = False) -> Any:
        own = {"valign": "vcenter", "num_format": digits, "quote_prefix": quoted}
        return self._once(FONT | own | _LOOKS[look])

    def run(self, look: str, *, lowered: bool = False) -> Any:
        """Of text within a cell."""
        face = {name: item for name, item in _LOOKS[look].items() if name in _OF_A_FONT}
        return self._once(FONT | face | {"font_script": 2 if lowered else 0})

    def failure(self, digits: str | None = None) -> Any:
        """Laid over a cell's own look."""
        red = {"font_color": "#B3261E", "bold": True}
        return self._once(red | {"num_format": digits} if digits else red)

    def _once(self, properties: dict[str, Any]) -> Any:
        if (key := tuple(properties.items())) not in self._made:
            self._made[key] = self._workbook.add_format(properties)
        return self._made[key]

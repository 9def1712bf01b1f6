"""The inputs and the printed results of published comparisons. README.md credits each report."""

from pathlib import Path

FOLDER = Path(__file__).parent

"""Draft A to Final: issuing an evaluation to the participants, and what they answer."""

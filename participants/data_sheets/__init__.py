"""A round's Excel data sheet: handing it out, and taking it back."""

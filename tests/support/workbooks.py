"""Filling a data sheet in as a user's script would: by its headings, with openpyxl."""

import io

import openpyxl

U, K = "Expanded uncertainty U", "Coverage factor k"


class Book:
    def __init__(self, content, **options):
        self.book = openpyxl.load_workbook(io.BytesIO(content), **options)

    def __getitem__(self, tab):
        return self.book[tab]

    def find(self, tab, text):
        cells = (cell for row in self[tab].iter_rows() for cell in row)
        return next(c for c in cells if c.value in (text, f"{text} (discarded)"))

    def cell(self, tab, name, heading, below=0):
        return self[tab].cell(self.find(tab, name).row + below, self.find(tab, heading).column)

    def place(self, tab, name, heading, below=0):
        return f"{tab}!{self.cell(tab, name, heading, below).coordinate}"

    def fill(self, tab, name, entries, below=0):
        for heading, entry in entries.items():
            self.cell(tab, name, heading, below).value = entry
        return self

    def result(self, name, value=None, expanded=0.4, readings=()):
        taken = {f"Reading {i}": reading for i, reading in enumerate(readings, 1)}
        return self.fill("Results", name, {"Value": value, U: expanded} | taken)

    def give_readings_as(self, words):
        self["Results"].cell(self.find("Results", "Readings given as").row, 3).value = words

    def restamp(self, old, new):
        for sheet in self.book:
            sheet["A2"] = sheet["A2"].value.replace(old, new)
        return self

    def texts(self):
        return [str(c.value) for s in self.book for row in s.iter_rows() for c in row if c.value]

    def saved(self):
        self.book.save(file := io.BytesIO())
        return file.getvalue()

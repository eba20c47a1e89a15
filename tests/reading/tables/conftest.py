"""What the tests of tables share."""

import io
import re
import warnings
import zipfile

import openpyxl
import pytest

from hornsim.errors import HornsimWarning
from hornsim.reading.load import read_source


@pytest.fixture(autouse=True)
def sound_tables_are_quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("error", HornsimWarning)
        yield


@pytest.fixture
def read(write):
    """The structure of a table's text, or of a workbook's bytes."""

    def read(content, **options):
        name = "horn.xlsx" if isinstance(content, bytes) else "horn.csv"
        return read_source([write(name, content)], **options).build()

    return read


@pytest.fixture
def cure_in():
    """The first cure in a message, as keyword arguments."""

    def cure_in(message):
        found = re.search(r"--columns ([\w,]+\w)(?: --units (\w+))?", str(message))
        return {"columns": found[1], "units": found[2]}

    return cure_in


@pytest.fixture(scope="session")
def workbook():
    """The bytes of a workbook with these sheets of rows. `change` may alter it before it is saved."""

    def workbook(*sheets, change=lambda book: None):
        book, saved = openpyxl.Workbook(), io.BytesIO()
        for number, rows in enumerate(sheets):
            sheet = book.create_sheet() if number else book.active
            for row in rows:
                sheet.append(row)
        change(book)
        book.save(saved)
        return saved.getvalue()

    return workbook


@pytest.fixture(scope="session")
def edited():
    """A workbook with one member of its archive changed."""

    def edited(data, change, member="xl/worksheets/sheet1.xml"):
        saved = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as new:
            for name in old.namelist():
                new.writestr(name, change(old.read(name)) if name == member else old.read(name))
        return saved.getvalue()

    return edited

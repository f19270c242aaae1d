"""Excel's .xlsx. Each sheet with a table is read as the same table in text would be."""

import io
import warnings
import zipfile
from dataclasses import replace

from eady.runtime.errors import InputError

from ..cast import Cast
from . import delimited


def recognises(data: bytes) -> bool:
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "xl/workbook.xml" in archive.namelist()


def read(data: bytes) -> list[Cast]:
    import pandas as pd

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and charts
            sheets = pd.read_excel(io.BytesIO(data), sheet_name=None, header=None, dtype=object, engine="openpyxl")
    except Exception:  # openpyxl passes on whatever its parsers of zip and XML raise.
        raise InputError("cannot be read as a workbook. Save it again, or save the sheet as CSV.") from None
    texts = {
        name: sheet.to_csv(sep="\t", header=False, index=False, lineterminator="\n") for name, sheet in sheets.items()
    }
    tables = {name: text for name, text in texts.items() if delimited.recognises(text)}
    if not tables:
        raise InputError("no sheet names its columns. Put a header like `depth`, `N2`, `u` above the rows.")
    casts = [(name, cast) for name, text in tables.items() for cast in delimited.read(text)]
    return [replace(cast, name=f"{name} {cast.name}".strip()) if len(tables) > 1 else cast for name, cast in casts]

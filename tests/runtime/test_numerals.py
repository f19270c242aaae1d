import math

import pytest

from eady.runtime.errors import InputError
from eady.runtime.numerals import decimal_marks, plain, read_cell, read_number


@pytest.mark.parametrize("text", ["-7e-4", " -7.D-4 ", "−0.0007", "-.0007", "'-7d-4'", "–7×10⁻⁴", "-7 * 10^-4"])
def test_spellings_of_one_number(text):
    assert read_number(text) == read_cell(plain(text), set()) == -7e-4


@pytest.mark.parametrize("text", ["", "4 km", "30d", "1,5", "30 120"])
def test_a_typed_number_has_no_unit_comma_or_space(text):
    with pytest.raises(ValueError):
        read_number(text)


@pytest.mark.parametrize(
    ("cell", "beside", "value"),
    [("1,234", "0,5", 1.234), ("1,234", "0.5", 1234), ("1.234", "0,5", 1234), ("1.234", "7", 1.234)],
)
def test_the_other_cells_tell_decimals_from_thousands(cell, beside, value):
    assert read_cell(cell, decimal_marks([cell, beside])) == value


@pytest.mark.parametrize("beside", [["7"], ["0,5", "0.5"]])
def test_where_they_do_not_the_cell_is_refused(beside):
    with pytest.raises(InputError, match="decimals or thousands"):
        read_cell("1,234", decimal_marks(["1,234", *beside]))


def test_thousands_and_missing_values():
    assert [read_cell(plain(cell), {","}) for cell in ("1 234,5", "1'234,5", "1.234,5")] == [1234.5] * 3
    assert math.isnan(read_cell(plain("N/A"), {"."}))

"""Read casts from a file in any of their formats, which is known by its content. One format is one file here."""

from eady.runtime.errors import InputError

from ..cast import Cast
from ..files import as_text, is_netcdf
from ..files import netcdf as opened
from . import argo, delimited, excel, ladcp, odv, seabird, whp
from .netcdf import netcdf_casts

_TEXT_FORMATS = (seabird, whp, odv, ladcp)


def read_casts(data: bytes) -> list[Cast]:
    """At least one cast."""
    if is_netcdf(data):
        with opened(data) as dataset:
            casts = argo.read(dataset) if argo.recognises(dataset) else netcdf_casts(dataset)
    elif excel.recognises(data):
        casts = excel.read(data)
    else:
        try:
            text = as_text(data)
        except InputError:
            raise InputError("this is neither text, netCDF nor .xlsx. Unpack it, or save it as CSV.") from None
        casts = next((form for form in _TEXT_FORMATS if form.recognises(text)), delimited).read(text)
    if not casts:
        raise InputError("it holds no rows of data. Check that the export found some.")
    return casts


def is_cast(text: str) -> bool:
    """Whether the start of a text file looks like that of a cast."""
    return any(form.recognises(text) for form in (*_TEXT_FORMATS, delimited))

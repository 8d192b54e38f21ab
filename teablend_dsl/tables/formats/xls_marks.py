"""The error cells and number formats of an xls sheet.

xlrd reads a whole workbook strictly, and refuses some that Excel and calamine open: one with a chart sheet,
or whose count of strings is off. So it only unpacks the file here, and the few records that matter are read
directly. Their layout is in Microsoft's [MS-XLS].
"""

import io
import struct
from collections.abc import Iterator

from teablend_dsl.tables.cells import NO_SAVED_VALUE, error_cell
from teablend_dsl.tables.formats.marks import BUILT_IN, Mark, Marks, Place, number_format

_BEGIN, _END, _SHEET, _FORMAT, _STYLE = 0x809, 0x0A, 0x85, 0x41E, 0xE0
_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _TRUTH_OR_ERROR = 0x203, 0x27E, 0xBD, 0x06, 0x205


_AUTHOR, _EMPTY_TEXT = 0x5C, b"\x17\x00"


def of_xls(data: bytes, position: int) -> Marks:
    """`position` counts all the sheets, charts too."""
    from xlrd import compdoc, error_text_from_code

    document = compdoc.CompDoc(data, logfile=io.StringIO(), ignore_workbook_corruption=True)
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    starts, formats = _sheets_and_formats(stream)
    marks, formulas = Marks({}, []), dict[Place, bytes]()
    for kind, body in _records(stream, starts[position]):
        if kind not in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _TRUTH_OR_ERROR):
            continue
        row, column = struct.unpack_from("<HH", body)
        if kind == _FORMULA:
            formulas[row, column] = body
        if kind == _TRUTH_OR_ERROR and body[7]:
            marks.cells[row, column] = error_cell(error_text_from_code.get(body[6], "#N/A"))
        elif kind == _FORMULA and body[12:14] == b"\xff\xff" and body[6] == 2:
            marks.cells[row, column] = error_cell(error_text_from_code.get(body[8], "#N/A"))
        for step, offset in enumerate(range(4, len(body) - 2, 6) if kind == _SHORT_NUMBERS else [4]):
            if mark := formats.get(struct.unpack_from("<H", body, offset)[0]):
                marks.cells.setdefault((row, column + step), mark)
    if _are_uncalculated(list(formulas.values()), stream):
        marks.cells.update(dict.fromkeys(formulas, NO_SAVED_VALUE))
    return marks


def _are_uncalculated(formulas: list[bytes], stream: bytes) -> bool:
    """xlwt saves every formula as having given "". A real one can too, if it has a "" to give."""
    if not all(body[6] == 3 and body[12:14] == b"\xff\xff" for body in formulas):
        return False
    author = next((body for kind, body in _records(stream, 0) if kind == _AUTHOR), b"")
    return author.rstrip() == b"None" or not any(_EMPTY_TEXT in body[22:] for body in formulas)


def _sheets_and_formats(stream: bytes) -> tuple[list[int], dict[int, Mark]]:
    starts, codes, styles = [], dict(BUILT_IN), []
    is_unicode = struct.unpack_from("<H", stream, 4)[0] >= 0x600
    for kind, body in _records(stream, 0):
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", body)[0])
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<H", body, 2)[0])
        elif kind == _FORMAT:
            text, is_wide = (body[5:], body[4] & 1) if is_unicode else (body[3:], 0)
            code = text.decode("utf-16-le" if is_wide else "latin-1", "replace")
            codes[struct.unpack_from("<H", body)[0]] = number_format(code)
    return starts, {index: codes.get(style, "") for index, style in enumerate(styles)}


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Those of one sheet, without the charts that stand on it."""
    depth = 0
    while offset + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, offset)
        depth += {_BEGIN: 1, _END: -1}.get(kind, 0)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[offset + 4 : offset + 4 + length]
        offset += 4 + length

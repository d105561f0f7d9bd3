"""Files of each format, made byte by byte where no library writes them. `BOMBS` are small and claim much."""

import io
import struct
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt

LONG = "x" * 30_000
TABLE = [["tanggal", "kasus"], ["2023-01-01", "5"], ["2023-01-08", "7"]]


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _links(targets, kind="worksheet"):
    base = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = (f'<Relationship Id="r{n}" Type="{base}/{kind}" Target="{t}"/>' for n, t in enumerate(targets))
    return f"<Relationships>{''.join(links)}</Relationships>"


def xlsx(*sheets, strings=(), names_a_part=1):
    parts = [f"worksheets/s{n}.xml" for n in range(len(sheets))]
    listed = "".join(
        f'<sheet name="s{n}_{k}" r:id="r{n}"/>' for n in range(len(sheets)) for k in range(names_a_part)
    )
    shared = "".join(f"<si><t>{each}</t></si>" for each in strings)
    return zipped(
        {
            "_rels/.rels": _links(["xl/workbook.xml"], "officeDocument"),
            "xl/workbook.xml": f"<workbook><sheets>{listed}</sheets></workbook>",
            "xl/_rels/workbook.xml.rels": _links(parts),
            "xl/sharedStrings.xml": f"<sst>{shared}</sst>",
        }
        | {
            f"xl/{part}": f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
            for part, rows in zip(parts, sheets, strict=True)
        }
    )


def xlsx_to(place):
    return f'<row><c r="A1"><v>1</v></c><c r="{place}"><v>1</v></c></row>'


def xlsb(cells, strings):
    """`cells` are a row, a column and the number of a string."""

    def record(kind, body=b""):
        return _varint(kind) + _varint(len(body)) + body

    def wide(letters):
        return struct.pack("<I", len(letters)) + letters.encode("utf-16-le")

    rows = b"".join(
        record(0, struct.pack("<I13x", row)) + record(7, struct.pack("<III", column, 0, index))
        for row, column, index in cells
    )
    return zipped(
        {
            "_rels/.rels": _links(["xl/workbook.bin"], "officeDocument"),
            "xl/workbook.bin": record(156, bytes(8) + wide("r0") + wide("s")) + record(144) + record(132),
            "xl/_rels/workbook.bin.rels": _links(["worksheets/s.bin"]),
            "xl/sharedStrings.bin": record(159, struct.pack("<II", len(strings), len(strings)))
            + b"".join(record(19, b"\0" + wide(each)) for each in strings),
            "xl/worksheets/s.bin": record(129) + record(148, bytes(16)) + record(145) + rows + record(146),
        }
    )


def _varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def xls(*sheets):
    book = xlwt.Workbook()
    for number, cells in enumerate(sheets):
        sheet = book.add_sheet(str(number))
        for row, column, value in cells:
            sheet.write(row, column, value)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def old_office_file(stream):
    """The container of xls, doc and locked xlsx files, with its one stream renamed."""
    content = xls([(0, 0, 1)])
    at = content.index("Workbook".encode("utf-16-le"))
    return (
        content[:at]
        + struct.pack("<64sH", stream.encode("utf-16-le"), 2 * len(stream) + 2)
        + content[at + 66 :]
    )


def ods(*sheets, manifest=""):
    tables = "".join(f'<table:table table:name="s{n}">{rows}</table:table>' for n, rows in enumerate(sheets))
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest>{manifest}</manifest:manifest>",
            "content.xml": f"<office:document-content>{tables}</office:document-content>",
        }
    )


def ods_row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def ods_cell(words=None, times=1):
    start = f'<table:table-cell table:number-columns-repeated="{times}"'
    if words is None:
        return start + "/>"
    return f'{start} office:value-type="string"><text:p>{words}</text:p></table:table-cell>'


def ods_to(rows, columns):
    one = ods_cell("1")
    return ods_row(one) + ods_row(ods_cell(), times=rows - 2) + ods_row(ods_cell(times=columns - 1), one)


def parquet(column, **options):
    options = {"compression": "zstd", "store_schema": False, "write_statistics": False} | options
    pq.write_table(pa.table({"a": column}), buffer := io.BytesIO(), **options)
    return buffer.getvalue()


def _repeated(word, times):
    return pa.DictionaryArray.from_arrays(np.zeros(times, np.int32), [word])


def _one_list(values):
    return pa.ListArray.from_arrays([0, len(values)], values)


def _with_a_false_footer():
    """It claims a million values where its one page holds sixty million."""
    content = parquet(_one_list(np.zeros(60_000_000, np.int8)))
    start = len(content) - 8 - struct.unpack("<I", content[-8:-4])[0]
    true, false = _varint(2 * 60_000_000), _varint(2 * 1_100_000)
    assert true in content[start:] and len(true) == len(false)
    return content[:start] + content[start:].replace(true, false)


def _with_a_false_size():
    content = zipped({"a.csv": bytes(600 * 2**20)})
    return content.replace(struct.pack("<I", 600 * 2**20), struct.pack("<I", 100))


BOMBS = {
    "far cell.xlsx": lambda: xlsx(xlsx_to("XFD1048576")),
    "cell at 49 million.xlsx": lambda: xlsx(xlsx_to("AW1000000")),
    "far cell in small letters.xlsx": lambda: xlsx(xlsx_to("xfd1048576")),
    "far cell with no place.xlsx": lambda: xlsx(
        '<row><c><v>1</v></c></row><row r="1000000">' + "<c/>" * 9000 + "<c><v>1</v></c></row>"
    ),
    "far cell after a million.xlsx": lambda: xlsx(xlsx_to("B1") * 550_000 + xlsx_to("XFD1048576")),
    "shared string.xlsx": lambda: xlsx(
        "".join(f'<row><c r="A{n}" t="s"><v>0</v></c></row>' for n in range(1, 50_000)), strings=[LONG]
    ),
    "many sheets.xlsx": lambda: xlsx(*[xlsx_to("CB50000")] * 200),
    "one part as many sheets.xlsx": lambda: xlsx(xlsx_to("CB50000"), names_a_part=200),
    "bare tags.xlsx": lambda: xlsx("<row>" + "<c/>" * 4_000_000 + "</row>"),
    "long text.xlsx": lambda: xlsx(" " * 100 * 2**20),
    "far cell.xlsb": lambda: xlsb([(0, 0, 0), (1_000_000, 16_000, 0)], ["a"]),
    "shared string.xlsb": lambda: xlsb([(n, 0, 0) for n in range(50_000)], [LONG]),
    "far cell.xls": lambda: xls([(0, 0, 1), (65_535, 255, 1)]),
    "many sheets.xls": lambda: xls(*[[(0, 0, 1), (50_000, 79, 1)]] * 200),
    "shared string.xls": lambda: xls([(0, 1, "é€" * 9000), *((n, 0, LONG) for n in range(30_000))]),
    "far cell.ods": lambda: ods(ods_to(1_000_000, 99)),
    "repeated cells.ods": lambda: ods(ods_row(ods_cell("1", 4), times=1_000_000)),
    "repeated spaces.ods": lambda: ods(ods_row(ods_cell('<text:s text:c="2000000000"/>'))),
    "repeated long string.ods": lambda: ods(ods_row(ods_cell(LONG, 100), times=1000)),
    "many sheets.ods": lambda: ods(*[ods_to(50_000, 80)] * 200),
    "dictionary.parquet": lambda: parquet(_repeated(LONG, 20_000)),
    "categories.parquet": lambda: parquet(_repeated(LONG, 20_000), store_schema=True),
    "shared prefixes.parquet": lambda: parquet(
        pa.chunked_array([pa.array([LONG] * 1000)] * 20),
        use_dictionary=False,
        column_encoding="DELTA_BYTE_ARRAY",
    ),
    "fixed width.parquet": lambda: parquet(
        pa.chunked_array([pa.array([LONG.encode()] * 1000, pa.binary(len(LONG)))] * 20)
    ),
    "one long string.parquet": lambda: parquet(["x" * 100 * 2**20], use_dictionary=False),
    "many rows.parquet": lambda: parquet(pa.nulls(2_900_000, pa.int8())),
    "long list.parquet": lambda: parquet(_one_list(np.zeros(60_000_000, np.int8))),
    "list of long strings.parquet": lambda: parquet(_one_list(_repeated(LONG, 20_000))),
    "false footer.parquet": _with_a_false_footer,
    "wide row.csv": lambda: b"tanggal,kasus\n" + b"," * 20_000_000,
    "wide row over many lines.csv": lambda: (b"," * 100 + b'"\n"') * 20_000,
    "ragged rows.csv": lambda: b"tanggal,kasus" + b",x" * 1000 + b"\n2023-01-01,1" * 49_000,
    "many rows.zip": lambda: zipped({"a.csv": b"1,1\n" * 2_900_000}),
    "long files.zip": lambda: zipped({f"{n}.csv": b"1" * 2**20 for n in range(100)}),
    "workbooks.zip": lambda: zipped({f"{n}.xlsx": xlsx(xlsx_to("CB50000")) for n in range(200)}),
}
# These are refused as damaged or unsupported, and not for their size.
OTHER_BOMBS = {
    "false size.zip": _with_a_false_size,
    "bzip2.zip": lambda: zipped({"a.csv": bytes(20 * 2**20)}, zipfile.ZIP_BZIP2),
}

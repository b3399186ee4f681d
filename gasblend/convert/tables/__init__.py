"""Spreadsheets: workbooks and folders of CSV tables."""

from gasblend.convert.format import Format, Source


def _is_zip_with(source: Source, *members: str) -> bool:
    if not source.start.startswith(b"PK"):
        return False
    from gasblend.convert.archives import open_zip

    with open_zip(source.path) as archive:
        return set(members) <= set(archive.namelist())


FORMATS: tuple[Format, ...] = (
    Format(
        name="xlsx",
        module="gasblend.convert.tables.xlsx",
        suffixes=(".xlsx",),
        writes=True,
        writes_results=True,
        recognises=lambda source: _is_zip_with(source, "xl/workbook.xml"),
    ),
    Format(
        name="csv",
        module="gasblend.convert.tables.folder",
        suffixes=("", ".csv"),
        writes=True,
        writes_results=True,
    ),
    Format(
        name="ods",
        module="gasblend.convert.tables.ods",
        suffixes=(".ods",),
        recognises=lambda source: _is_zip_with(source, "mimetype", "content.xml"),
    ),
    Format(
        name="xls",
        module="gasblend.convert.tables.xls",
        suffixes=(".xls",),
        recognises=lambda source: source.start[:8] == bytes.fromhex("d0cf11e0a1b11ae1"),
    ),
)

"""The apostrophe that makes a spreadsheet show a CSV cell as text, and not run it as a formula."""

import pyarrow as pa
import pyarrow.compute as pc

__all__ = ["escape_formulas", "restore_formulas"]

# Text that already starts with an apostrophe gets another, so that reading restores it too.
_FORMULA_START = r"('*(?:\s*[=+\-@]|[\t\r]))"


def escape_formulas(text: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    return pc.replace_substring_regex(text, f"^{_FORMULA_START}", r"'\1", max_replacements=1)


def restore_formulas(text: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    """Undo `escape_formulas`.

    >>> restore_formulas(escape_formulas(pa.array(["=A1", " -3", "'=A1", "'tis"]))).to_pylist()
    ['=A1', ' -3', "'=A1", "'tis"]
    """
    return pc.replace_substring_regex(text, f"^'{_FORMULA_START}", r"\1", max_replacements=1)

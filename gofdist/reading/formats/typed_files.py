"""Files whose columns have names and types: Parquet, Stata, SPSS and SAS."""

import io
import re

from gofdist.errors import InputError, missing_extra
from gofdist.reading.formats.cells import cell_of
from gofdist.reading.formats.frames import frame_of
from gofdist.reading.formats.grid import MAX_UNPACKED_BYTES, Frame, require_size, too_bulky

_FORMATS = (
    (rb"PAR1", "Parquet", ""),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00", "Stata", "read_dta"),
    (rb"\$FL[23]", "SPSS", "read_sav"),
    (rb"\x00{12}\xc2\xea\x81\x60", "SAS", "read_sas7bdat"),
    (rb"HEADER RECORD\*{7}LIB", "SAS transport", "read_xport"),
)


def read_typed(content: bytes) -> Frame | None:
    """None for any other format."""
    found = next((entry for entry in _FORMATS if re.match(entry[0], content)), None)
    if found is None:
        return None
    _, name, reader = found
    try:
        frame = _statistical(content, reader) if reader else _parquet(content)
    except ImportError:
        raise missing_extra(f"a {name} file", "formats") from None
    except InputError:
        raise
    except MemoryError:
        raise too_bulky(f"a {name} file") from None
    except Exception:  # each library has errors of its own
        raise InputError(f"the {name} file is damaged or cut short.") from None
    frame.reading.insert(0, f"A {name} file.")
    return frame


def _parquet(content: bytes) -> Frame:
    import pyarrow
    from pyarrow import compute, parquet

    about = parquet.read_metadata(io.BytesIO(content))
    require_size(about.num_rows, about.num_columns)
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    size = sum(group.total_byte_size for group in groups)
    for i in range(about.num_columns):
        values = sum(group.column(i).num_values for group in groups)
        size += values * max(about.schema.column(i).length, 8)
    if size > MAX_UNPACKED_BYTES:
        raise too_bulky("a Parquet file")
    # A long text is stored once however often it recurs, so it is measured before it is copied.
    paths = [column.path for column in about.schema]
    file = parquet.ParquetFile(io.BytesIO(content), read_dictionary=paths)
    for chunk in (chunk for column in file.read().columns for chunk in column.chunks):
        while hasattr(chunk, "values"):  # a list in each cell
            chunk = chunk.values
        if pyarrow.types.is_dictionary(chunk.type):
            size += compute.binary_length(chunk.dictionary).take(chunk.indices).sum().as_py() or 0
    if size > MAX_UNPACKED_BYTES:
        raise too_bulky("a Parquet file")
    return frame_of(parquet.ParquetFile(io.BytesIO(content)).read())


def _statistical(content: bytes, reader: str) -> Frame:
    """The labels of columns and of values become notes, as a key in a comment would."""
    import pyreadstat

    read = getattr(pyreadstat, reader)
    _, about = read(io.BytesIO(content), metadataonly=True, output_format="dict")
    require_size(about.number_rows or 0, about.number_columns)
    columns, about = read(io.BytesIO(content), output_format="dict")
    frame = frame_of(columns)
    frame.notes += [f"{c}: {label}" for c, label in about.column_names_to_labels.items() if label]
    for name, labels in about.variable_value_labels.items():
        pairs = (f"{cell_of(c)} = {re.sub('[,;=]', ' ', label)}" for c, label in labels.items())
        frame.notes.append(f"{name}: {'; '.join(pairs)}")
    return frame

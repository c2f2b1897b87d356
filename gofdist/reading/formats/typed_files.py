"""Files whose columns have names and types: Parquet, Stata, SPSS and SAS."""

import io
import re

from gofdist.errors import InputError, missing_extra
from gofdist.reading.formats.cells import cell_of
from gofdist.reading.formats.frames import frame_of
from gofdist.reading.formats.grid import Frame, require_size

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
    except Exception:  # each library has errors of its own
        raise InputError(
            f"the file starts as a {name} file, but is damaged or cut short."
        ) from None
    frame.reading.insert(0, f"A {name} file.")
    return frame


def _parquet(content: bytes) -> Frame:
    from pyarrow import parquet

    file = parquet.ParquetFile(io.BytesIO(content))
    require_size(file.metadata.num_rows, file.metadata.num_columns)
    return frame_of(file.read())


def _statistical(content: bytes, reader: str) -> Frame:
    """The labels of columns and of values become notes, as a key in a comment would."""
    import pyreadstat

    read = getattr(pyreadstat, reader)
    _, about = read(io.BytesIO(content), metadataonly=True, output_format="dict")
    require_size(about.number_rows or 0, about.number_columns)
    columns, about = read(io.BytesIO(content), output_format="dict")
    frame = frame_of(columns)
    for name, label in about.column_names_to_labels.items():
        if label:
            frame.notes.append(f"{name}: {label}")
    for name, labels in about.variable_value_labels.items():
        pairs = (
            f"{cell_of(code)} = {re.sub('[,;=]', ' ', label)}" for code, label in labels.items()
        )
        frame.notes.append(f"{name}: {'; '.join(pairs)}")
    return frame

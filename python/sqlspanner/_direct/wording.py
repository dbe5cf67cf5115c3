"""The library words its errors for SQL. Here they advise keywords, and what a dataframe can do."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

_IN_PYTHON = {
    "add the option 'weighted=true'": "pass weight='weight'",
    "add the option 'weighted=false'": "pass weight=None",
    r"add the option 'directed=true'": "pass directed=True",
    r"add the option 'directed=false'": "pass directed=False",
    r"add the option '(\w+)=(\w+)'": r"pass \1='\2'",
    r"with the option memory, as in 'memory=([\w.]+)'": r"as with memory='\1'",
    r"'src=origin, dst=destination'": "src='origin', dst='destination'",
    r"'per=day\+airline'": "per=['day', 'airline']",
    r"\bmethod=(\w+)": r"method='\1'",
    r"\bdirected=true": "directed=True",
    r"needs weighted=true, or a column of lengths as in weight=km": "needs lengths, as in weight='km'",
    r", or in_spanner_k2": "",
    r"^([\w.]+: )option ": r"\1",
    r"\b(the|no) option(s?) ": r"\1 keyword\2 ",
    r"put trim\(<column>.*? in place of each endpoint column[^;]*": "strip them in both columns, as with .str.strip()",
    r"put CASE WHEN .*? in place of each endpoint column[^;]*": "convert both columns, as with pandas.to_numeric",
    r"with replace\(\)": "as with .str.replace()",
    r"CAST the column to BIGINT": "convert the column, as with .astype('Int64')",
    r"CAST it to text": "convert it, as with .astype(str)",
    r"Make a view of the arcs": "Make a row for each arc",
    r"(has (weight|similarity)) NULL": r"\1 None",
}


@contextmanager
def in_python() -> Iterator[None]:
    try:
        yield
    except (ValueError, MemoryError) as error:
        message = str(error)
        for pattern, replacement in _IN_PYTHON.items():
            message = re.sub(pattern, replacement, message)
        if message != str(error):
            error.args = (message,)
        raise

"""What other packages find by the wheel's entry points. They import it when they start, so it is light."""

from __future__ import annotations

import warnings
from typing import Any

import sqlspanner


def networkx_info() -> dict[str, Any]:
    """Describe the backend to NetworkX, which is not yet fully imported."""
    return {
        "backend_name": "sqlspanner",
        "project": "sqlspanner",
        "package": "sqlspanner",
        "short_summary": "Sparser spanners, computed in native code.",
        "default_config": {"method": "greedy", "effort": None, "memory": None},
        "functions": {
            "spanner": {
                "additional_docs": "Keeps all attributes. The default method, greedy, ignores the seed.",
                "additional_parameters": {
                    "method : str, optional": "One of best, greedy, layered, local and paper.",
                    "effort : int, optional": "Multiplies the work of the method best: from 0 to 1,000, by default 1.",
                    "memory : str, optional": "The most memory to use, such as 2GB.",
                },
            }
        },
    }


def offer(connection: Any) -> None:
    """Load the functions into a tool's SQLite connection. If that fails, the tool must still work without them."""
    try:
        sqlspanner._load_sqlite(connection)
    except sqlspanner.LoadError as error:
        warnings.warn(f"the spanner functions are not available. {error}", RuntimeWarning, stacklevel=1)

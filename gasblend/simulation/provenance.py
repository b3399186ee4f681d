"""What a simulation says of how it was made."""

from typing import Any

import numpy as np
import scipy

from gasblend._version import __version__
from gasblend.case.records import Case
from gasblend.case.result import Result


def provenance(case: Case, dispatch: Result | None) -> dict[str, Any]:
    versions = {"gasblend": __version__, "numpy": np.__version__, "scipy": scipy.__version__}
    details: dict[str, Any] = {"case_name": case.name, "solver": "newton", "versions": versions}
    if dispatch is not None and dispatch.has_free_directions:
        details["free_direction"] = True
    return details

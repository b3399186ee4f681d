"""Dispatch and locational prices for hydrogen blending in gas pipelines."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gasblend._version import __version__
from gasblend.api import (
    build_model,
    edit,
    load,
    load_result,
    orient,
    save,
    simulate,
    solve,
    validate,
    verify,
)
from gasblend.case.findings import CaseError, CaseWarning, Finding, UsageError
from gasblend.case.records import Case
from gasblend.case.result import Result

if TYPE_CHECKING:
    from gasblend.convert.graphs.interop import from_networkx, to_networkx
    from gasblend.market import with_market
    from gasblend.model.formulation import Formulation, Stream, register_formulation
    from gasblend.model.model import Model
    from gasblend.report.api import plot, settle, write_report
    from gasblend.study.batch import solve_many
    from gasblend.study.benchmarks import bench
    from gasblend.study.studies import run_study
    from gasblend.study.sweeps import sweep
    from gasblend.study.table import Sweep

# These are imported on first use, so that validating a file never loads a solver.
_LAZY = {
    "Formulation": "model.formulation",
    "Model": "model.model",
    "Stream": "model.formulation",
    "Sweep": "study.table",
    "bench": "study.benchmarks",
    "from_networkx": "convert.graphs.interop",
    "plot": "report.api",
    "register_formulation": "model.formulation",
    "run_study": "study.studies",
    "settle": "report.api",
    "solve_many": "study.batch",
    "sweep": "study.sweeps",
    "to_networkx": "convert.graphs.interop",
    "with_market": "market",
    "write_report": "report.api",
}
__all__ = [
    "Case",
    "CaseError",
    "CaseWarning",
    "Finding",
    "Formulation",
    "Model",
    "Result",
    "Stream",
    "Sweep",
    "UsageError",
    "__version__",
    "bench",
    "build_model",
    "edit",
    "from_networkx",
    "load",
    "load_result",
    "orient",
    "plot",
    "register_formulation",
    "run_study",
    "save",
    "settle",
    "simulate",
    "solve",
    "solve_many",
    "sweep",
    "to_networkx",
    "validate",
    "verify",
    "with_market",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'gasblend' has no attribute {name!r}")
    return getattr(import_module(f"gasblend.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__

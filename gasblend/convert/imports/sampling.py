"""Steps for values that another tool gives as lines between points in time."""

from gasblend.case.findings import CaseError, Finding, error, warning

MOST_VALUES = 50_000_000


def step_count(duration: float, step: float, series: int) -> tuple[int, list[Finding]]:
    """The whole steps in the horizon, at least one, and a warning if they do not fill it."""
    count = max(int(duration / step + 1e-9), 1)
    if count * max(series, 1) > MOST_VALUES:
        message = (
            f"{count:,} steps of {step:g} s are too many; the limit is {MOST_VALUES:,} values in "
            "all. Give longer ones with --set time.step=SECONDS."
        )
        raise CaseError(error("too-large", (), message))
    if abs(count * step - duration) <= 1e-6 * step:
        return count, []
    message = f"The times span {duration:.10g} s, but whole steps span {count * step:.10g} s."
    return count, [warning("import-differs", (), message)]

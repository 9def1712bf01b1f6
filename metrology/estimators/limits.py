"""What a method that takes its uncertainty from the scatter cannot detect."""

from metrology.findings import Finding


def cannot_fail(method: str, n: int, largest_ratio: float, k: float) -> tuple[Finding, ...]:
    """A finding, if the largest |d|/u(d) that the method can ever give is within k."""
    if largest_ratio > k:
        return ()
    message = (
        f"With {n} results and a coverage factor of {k:.3g}, {method} passes every included "
        "result whatever the data, so judge by χ² as well."
    )
    return (Finding("criterion-cannot-fail", message),)

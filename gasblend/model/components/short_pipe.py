"""An edge without a loss."""

from dataclasses import dataclass

from gasblend.case.records import Edge
from gasblend.model.law import Form, Law, Site


@dataclass(frozen=True)
class Lossless(Law):
    is_redundant: bool = False
    """Other edges already hold both ends at one pressure."""
    is_passive = True

    def state(self, form: Form) -> None:
        if not self.is_redundant:
            form.equate_pressures()


def law(edge: Edge, site: Site) -> Law:
    return Lossless()

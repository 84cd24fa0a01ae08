"""A plan as a report: what to do and what it buys, then its table and its plot."""

from numeric.control.allocation import Control
from numeric.control.comparison import Comparison
from numeric.control.cutting import ContactCut
from numeric.control.vaccination import Vaccination
from tui.views.removal import cut_report, vaccination_report
from tui.views.report import Report
from tui.views.treatment import treatment_report


def control_report(result: Comparison) -> Report:
    if isinstance(result, Vaccination):
        return vaccination_report(result)
    if isinstance(result, ContactCut):
        return cut_report(result)
    assert isinstance(result, Control)
    return treatment_report(result)

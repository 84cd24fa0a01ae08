"""The requests that a sweep can run."""

from numeric.jobs.control import ControlRequest
from numeric.jobs.exact import ExactRequest
from numeric.jobs.outbreak import OutbreakRequest
from numeric.jobs.predict import PredictRequest
from numeric.jobs.requests import Request
from numeric.jobs.simulate import SimulateRequest

SWEEPABLE: tuple[type[Request], ...] = (
    PredictRequest,
    SimulateRequest,
    ExactRequest,
    ControlRequest,
    OutbreakRequest,
)

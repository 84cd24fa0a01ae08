"""How far the true ln T can lie from a theory's."""

from numeric.model.model import Model
from numeric.prediction.edge_level import EdgeLevel
from numeric.prediction.node_level import NodeLevel

Range = tuple[float | None, float]


def node_level_range(model: Model, node: NodeLevel) -> Range:
    assert node.log_time is not None
    if model.is_graph or not node.routes:
        return None, node.log_time + 1
    slack = 0.01 + 3 / max(node.action, 3)
    return node.log_time - slack, node.log_time + slack


def diffusion_range(model: Model, log_time: float) -> Range:
    return None if model.is_graph else log_time - 0.5, log_time + 0.5


def edge_level_range(node: NodeLevel, edge: EdgeLevel) -> Range:
    assert edge.log_time is not None
    return None, edge.log_time + 1

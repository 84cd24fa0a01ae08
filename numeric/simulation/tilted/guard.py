"""When tilted rates cannot be trusted, and the checks for it that need no tilted runs."""

import numpy as np
from scipy import sparse

from numeric.runtime.errors import ConvergenceError
from numeric.simulation.communities import louvain_partition, membership
from numeric.simulation.setting import Setting

# On two equal classes, at R0 from 2 to 10, tilted runs begin to miss a route at about 0.9.
_MOST_PERSISTENCE = 0.75
_MOST_GROUPS = 500
_MOST_STIFFNESS = 2.5  # slow carriers and slow vaccination begin to bias the runs at about 5
# It is about 4 in a well-mixed model, and larger where nodes have few neighbours.
_MOST_VARIANCE_OF_REPLICA, _MOST_VARIANCE_OF_LINKS = 12.0, 4.0


class TiltError(ConvergenceError):
    """The rate cannot be measured with tilted rates. The message says why."""


def require_mixing(setting: Setting) -> None:
    """The path clears all communities together, but those that keep to themselves clear in turn.

    Row c of a stochastic matrix says from which communities the infections of c come. Its second
    eigenvalue is near 1 if any community, or any set of them, mostly infects itself.
    """
    epidemic, shares = setting.epidemic, np.asarray(setting.endemic_shares)
    contacts, cases = epidemic.contacts, shares[epidemic.infected].sum(axis=0)
    are_few = not setting.model.is_graph and contacts.sites <= _MOST_GROUPS
    members = membership(np.arange(contacts.sites) if are_few else louvain_partition(contacts))
    members = members[:, members.T @ cases > 1e-9 * cases.max()]
    if members.shape[1] > _MOST_GROUPS:
        raise TiltError("the infection is spread over too many communities")
    forces = contacts @ (sparse.diags_array(shares[epidemic.infectious].sum(axis=0)) @ members)
    sources = (members.T @ sparse.diags_array(epidemic.sizes * cases) @ forces).toarray()
    values = np.linalg.eigvals(sources / np.maximum(sources.sum(axis=1, keepdims=True), 1e-300))
    if (values.real > _MOST_PERSISTENCE).sum() > 1:
        raise TiltError("the network has communities that may clear in turn")


def require_one_time_scale(relaxation: float, fastest: float) -> None:
    """If one state changes much more slowly than the rest, extinction can start far from the path.

    `fastest` is the relaxation time that the path's greatest speed implies.
    """
    if relaxation > _MOST_STIFFNESS * fastest:
        raise TiltError("some states change far more slowly than others")


def most_variance(setting: Setting, action: float) -> float:
    """The relative variance of one replica, beyond which rare ones carry the mean.

    On a graph, the path leaves out how each node's neighbours happen to be. That adds a variance
    in proportion to the action over the degree, which is harmless: it has many small parts.
    """
    if not setting.model.is_graph:
        return _MOST_VARIANCE_OF_REPLICA
    links, weights = setting.epidemic.contacts.matrix, setting.importance.max(axis=0)
    inverse_degrees = links.power(2).sum(axis=1) / np.maximum(links.sum(axis=1) ** 2, 1e-300)
    inverse_degree = float(np.average(inverse_degrees, weights=weights))
    return _MOST_VARIANCE_OF_REPLICA + _MOST_VARIANCE_OF_LINKS * action * inverse_degree

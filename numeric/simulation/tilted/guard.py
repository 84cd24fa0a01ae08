"""When tilted rates cannot be trusted, and the check for it that needs no tilted runs."""

import numpy as np
from scipy import sparse

from numeric.runtime.errors import ConvergenceError
from numeric.simulation.communities import louvain_partition, membership
from numeric.simulation.setting import Setting

# On two equal classes, at R0 from 2 to 10, tilted runs begin to miss a route at about 0.9.
_MOST_PERSISTENCE = 0.75
_MOST_GROUPS = 500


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

"""The optimal path of SIS at edge level, which keeps the correlation of each linked pair.

The state is x_i = <s_i> for each node and c_ij = <s_i s_j> for each linked pair, with the momenta
p_i and J_ij. H is that of `symbolic.hamiltonians.edge`. The solver changes variables twice.

First, the covariance c_ij - x_i x_j replaces c_ij. The momentum of x_i is then
P_i = p_i + sum_j J_ij x_j, which tends to the node-level momentum on a dense graph.

Second, the momenta are taken out of the state, as in the node-level solver:

    forward:   logit(x_i) - P_i   and   ln(odds ratio of s_i and s_j) - J_ij
    backward:  P_i                and   J_ij

Each half is stable in its own direction of time, and any real values give valid probabilities.
A sweep integrates the forward half with the backward half held, and then the reverse. A vector
of either half has the nodes first and then the pairs; a trajectory has one such row for each time.
"""

"""The optimal path of SIS at edge level, which keeps the correlation of each linked pair.

H is that of `symbolic.hamiltonians.edge`, in x_i = <s_i> for each node and c_ij = <s_i s_j> for
each linked pair, with the momenta p_i and J_ij. The solver's own variables are

    state:    logit(x_i)                    and  the log odds ratio of s_i and s_j
    momenta:  P_i = p_i + sum_j J_ij x_j    and  J_ij

Any real state gives valid probabilities, and is linear in time as x dies away. P_i is the momentum
of x_i at fixed covariances c_ij - x_i x_j; on a dense graph it tends to the node-level momentum.

The state is stable forwards in time and the momenta backwards. So a sweep integrates the state
with the momenta held, and then the momenta with the state held, both by implicit steps. A vector
of either kind has the nodes first and then the pairs; a trajectory has one such row for each time.
"""

"""The whole-network solver for any dynamics, whose cost grows with the edges.

Write x_s = rho_s phi_s / (rho . phi) and p_s = ln(phi_s / phi_0) for each state s of a site. The
sites then act on each other only through two fields for each infectious state b: the force
h_b = C x_b, and the cost q_b = adjoint(C) y_b, with y_b = -dH/dh_b. In given fields Hamilton's
equations of one site are linear, and each is stable in its own direction of time:

     d rho/dt = (Q(h) - diag q)' rho,   rho(-inf) = endemic x
    -d phi/dt = (Q(h) - diag q) phi,    phi(+inf) = exp(extinct p)

where Q(h) is the generator of one individual. So the fields are the only unknowns: they must
equal those that the sites exert in response. Fields are arrays of the shape
(2, sites, infectious states, times), with the forces first and the costs second.
"""

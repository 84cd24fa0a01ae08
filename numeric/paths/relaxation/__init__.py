"""The whole-network solver, whose cost grows with the edges and not with the cube of the nodes.

In the variables w = 1 - exp(p) and a = x exp(-p) / (1 - x + x exp(-p)), so that

    x = a (1 - w) / (1 - a w),   y = w (1 - a) / (1 - a w),   h = B x,   q = adjoint(B) y,

Hamilton's equations of SIS are a mirror pair, each stable in its own direction of time:

     da/dt = h (1 - a) - alpha a - q a (1 - a),   a(-inf) = endemic x
    -dw/dt = q (1 - w) - alpha w - h w (1 - w),   w(+inf) = extinct y

A state is an array of the shape (sides, sites, times). Side 0 is a(t) and side 1 is w(-t), so
one kernel marches both. On an undirected network the two are equal, and one side is kept.
"""

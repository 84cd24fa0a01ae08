"""The node-level path of SIS on a whole network, at a cost that grows with the edges.

In the variables w = 1 - exp(p) and a = x exp(-p) / (1 - x + x exp(-p)), so that

    x = a (1 - w) / (1 - a w),   y = w (1 - a) / (1 - a w),   h = B x,   q = adjoint(B) y,

Hamilton's equations are mirror images of each other, each stable in its own direction of time:

     da/dt = h (1 - a) - alpha a - q a (1 - a),   a(-inf) = endemic x
    -dw/dt = q (1 - w) - alpha w - h w (1 - w),   w(+inf) = extinct y

A sweep finds the forces h and q of a trial path, and integrates both equations in them (waveform
relaxation). Sweeps are repeated until the path no longer changes.

A trial path, or `state`, is an array of the shape (sides, times, sites). Side 0 is a(t) and side 1
is w(-t), so one routine integrates both. On an undirected network they are equal, and one is kept.
The force that infects a side is its `force`; that of the other side, reversed in time, is its
`counterforce`.

Ordinary cases run on NumPy and SciPy alone. `kernels` is compiled only for the slow ones.
"""

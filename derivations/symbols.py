"""The symbols that every derivation shares."""

import sympy as sp

eta = sp.Symbol("eta", positive=True)
delta = sp.Symbol("delta", real=True)
alpha = sp.Symbol("alpha", nonnegative=True)
rho = sp.Symbol("rho", negative=True)
true_rho = sp.Symbol("rho_0", negative=True)
tau = sp.Symbol("tau", positive=True)
true_tau = sp.Symbol("tau_0", positive=True)

z = sp.Symbol("z", positive=True)  # a relative excess over the threshold
log_z = sp.Symbol("log_z", positive=True)
position = sp.Symbol("position", positive=True)  # of the j-th largest of m excesses: j / (m + 1)
s, s1, s2, s3 = sp.symbols("s s_1 s_2 s_3", nonpositive=True)  # powers of z

u, v = sp.symbols("u v", positive=True)  # arguments of a copula
x, y = sp.symbols("x y", positive=True)  # tail probabilities, 1 - u and 1 - v
t = sp.Symbol("t", positive=True)
a, r = sp.symbols("a r", positive=True)  # contractions of a point
m, n = sp.symbols("m n", positive=True)

"""Fernández's alternating sums as printed, in enough digits to survive their cancellation."""

import mpmath

mp = mpmath.mp.clone()
mp.dps = 160


class Sums:
    def __init__(self, observed, n, r=1, a=0, b=0):
        x = sorted(map(mp.mpf, observed))
        self.r, self.m, self.first = r, len(x), x[0]
        self.a, self.b = mp.mpf(a), mp.mpf(b)
        self.xi = sum(x) + (n - r + 1 - len(x)) * x[-1]
        self.u, self.v = self.a + self.xi, self.b + self.m
        self.norm = self.F(self.u, self.v)

    def terms(self, u, v):
        for j in range(self.r):
            yield j, (-1) ** j * mp.binomial(self.r - 1, j) * (1 + j * self.first / u) ** -v

    def F(self, u, v):
        return sum(term for _, term in self.terms(u, v))

    def G(self, v, c):
        return sum(
            term * mp.gammainc(v, 0, (self.u + j * self.first) / c, regularized=True)
            for j, term in self.terms(self.u, v)
        )

    def likelihood(self, mu):
        mu = mp.mpf(mu)
        return mu**-self.m * mp.exp(-self.xi / mu) * (1 - mp.exp(-self.first / mu)) ** (self.r - 1)

    def pdf(self, mu):
        mu = mp.mpf(mu)
        prior = mp.exp(-self.a / mu) * mu ** -(self.b + 1)
        return self.likelihood(mu) * prior * self.u**self.v / (mp.gamma(self.v) * self.norm)

    def sf(self, c):
        return self.G(self.v, c) / self.norm

    def moment(self, power):
        ratio = mp.gamma(self.v - power) / mp.gamma(self.v)
        return self.u**power * ratio * self.F(self.u, self.v - power) / self.norm

    def reliability(self, t):
        return self.F(self.u + t, self.v) / self.norm * (1 + t / self.u) ** -self.v

    def J(self, c):
        return self.G(self.v - 1, c) / self.norm * self.u / (self.v - 1)

    def point_factor(self, mu0):
        weighted = self.norm * mp.gamma(self.v) * self.a**self.b / mp.gamma(self.b) / self.u**self.v
        return weighted / self.likelihood(mu0)

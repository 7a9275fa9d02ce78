"""Walks in NumPy and SciPy to hold walkfolio against: peers.py FILE LOOKBACK REBALANCE JOB

Each trades at the decision's close, and prints the total return and the volatility as JSON.
"""
import itertools
import json
import sys

import numpy as np


def cvar(returns, is_ratio):
    """Rockafellar and Uryasev's programme in full, by HiGHS: the weights, a threshold, and each bar's shortfall."""
    from scipy import sparse
    from scipy.optimize import linprog

    bars, assets = returns.shape
    returns = returns / returns.std()
    cost = np.r_[np.zeros(assets), 1, np.full(bars, 1 / (0.05 * bars))]
    losses = sparse.hstack([-returns, -np.ones((bars, 1)), -sparse.identity(bars)], format="csc")
    fixed = np.r_[returns.mean(0) if is_ratio else np.ones(assets), np.zeros(bars + 1)]
    bounds = [(0, None)] * assets + [(None, None)] + [(0, None)] * bars
    found = linprog(cost, losses, np.zeros(bars), fixed[None], [1], bounds, method="highs", options={"presolve": False})
    return found.x[:assets] / found.x[:assets].sum()


def least_variance(covariance):
    """Long-only. Scaled, the weights minimise x'Cx / 2 - sum(x) over x >= 0, which is a least-squares problem."""
    from scipy.optimize import nnls

    covariance = covariance / covariance.diagonal().mean()
    x, listed = np.zeros(len(covariance)), np.argsort(covariance.diagonal())[:50]
    while True:
        root = np.linalg.cholesky(covariance[np.ix_(listed, listed)])
        x[listed] = nnls(root.T, np.linalg.solve(root, np.ones(len(listed))))[0]
        slopes = covariance @ x - 1
        if slopes.min() > -1e-10:
            return x / x.sum()
        listed = np.union1d(np.flatnonzero(x), np.argsort(slopes)[:50])


def risk_parity(covariance):
    """Each weight in turn is given its share of the risk, until none moves."""
    variances = covariance.diagonal()
    x = 1 / np.sqrt(variances)
    x *= np.sqrt(len(x) / (x @ covariance @ x))
    for _ in range(1000):
        before = x.copy()
        for i, row in enumerate(covariance):
            others = row @ x - variances[i] * x[i]
            x[i] = 2 / (others + np.sqrt(others * others + 4 * variances[i]))
        if np.abs(x / before - 1).max() < 1e-12:
            break
    return x / x.sum()


def ledoit_wolf(returns):
    bars, assets = returns.shape
    deviations = returns - returns.mean(0)
    sample = deviations.T @ deviations / bars
    level, norm = sample.trace() / assets, (sample**2).sum()
    intensity = min(1, (((deviations**2).sum(1) ** 2).mean() - norm) / bars / (norm - assets * level**2))
    return (1 - intensity) * sample + intensity * level * np.eye(assets)


def three_factors(returns):
    deviations = returns - returns.mean(0)
    loadings = np.linalg.eigh(deviations @ deviations.T)[1][:, -3:].T @ deviations
    covariance = loadings.T @ loadings
    np.fill_diagonal(covariance, (deviations**2).sum(0))
    return covariance


def best_four(returns):
    """The least variance of up to four assets, by trying every choice."""
    covariance, best, weights = np.cov(returns, rowvar=False), 0, None
    for size in range(1, 5):
        choices = np.array(list(itertools.combinations(range(len(covariance)), size)))
        x = np.linalg.solve(covariance[choices[:, :, None], choices[:, None, :]], np.ones((len(choices), size, 1)))[..., 0]
        precisions = np.where((x > 0).all(1), x.sum(1), 0)
        if precisions.max() > best:
            best, weights = precisions.max(), np.zeros(len(covariance))
            weights[choices[precisions.argmax()]] = x[precisions.argmax()] / best
    return weights


JOBS = {
    "min-cvar": lambda returns: cvar(returns, False),
    "mean-cvar": lambda returns: cvar(returns, True),
    "gmv:maxHoldings=4": best_four,
    "gmv": lambda returns: least_variance(ledoit_wolf(returns)),
    "rp": lambda returns: risk_parity(ledoit_wolf(returns)),
    "gmv:covariance=factor": lambda returns: least_variance(three_factors(returns)),
    "rp:covariance=factor": lambda returns: risk_parity(three_factors(returns)),
}

if __name__ == "__main__":
    path, lookback, every, job = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), JOBS[sys.argv[4]]
    prices = np.loadtxt(path, delimiter=",", skiprows=1, converters={0: lambda _: 0})[:, 1:]
    growth, earned = prices[1:] / prices[:-1], []
    for bar in range(lookback - 1, len(growth), every):
        wealth = np.r_[1, np.cumprod(growth[bar : bar + every], axis=0) @ job(growth[bar - lookback + 1 : bar] - 1)]
        earned.extend(wealth[1:] / wealth[:-1] - 1)
    earned = np.array(earned)
    print(json.dumps({"answer": {"totalReturn": np.prod(1 + earned) - 1, "volatility": earned.std(ddof=1) * 252**0.5}}))

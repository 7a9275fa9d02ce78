"""The two default searches in NumPy: searches.py FILE LOOKBACK REBALANCE JOB

Each has 100 candidates, runs 500 iterations and, like walkfolio, starts from few assets, drops dust and sends scouts,
without which it would end far from the optimum. It prints the best score of each window as JSON.
"""
import json
import sys

import numpy as np

POPULATION, ITERATIONS = 100, 500
NORMAL_95 = 1.6448536269514722


def project(x):
    """The nearest rows that are long-only and add up to 1. A row's threshold rises until no more weights fall under it."""
    rows, columns = np.nonzero(x > dust(x))
    values = x[rows, columns]
    while True:
        threshold = (np.bincount(rows, values, len(x)) - 1) / np.maximum(np.bincount(rows, None, len(x)), 1)
        stays = values > threshold[rows]
        if stays.all():
            break
        rows, columns, values = rows[stays], columns[stays], values[stays]
    x[:] = 0
    x[rows, columns] = values - threshold[rows]
    return x


def rescale(x):
    x *= x > dust(x)
    x /= x.sum(1, keepdims=True)
    return x


def dust(x):
    return min(1e-4, 0.04 / x.shape[1])


def first_population(rng, assets):
    x = rng.exponential(size=(POPULATION, assets)) * (rng.random((POPULATION, assets)) < 10 / assets)
    x[x.sum(1) == 0] = 1
    return x / x.sum(1, keepdims=True)


def send_scouts(rng, x, best):
    rows = np.flatnonzero(rng.random(POPULATION) < 0.4)
    count, held = len(rows), np.flatnonzero(best)
    sold = rng.choice(held, count)
    bought = np.where(rng.random(count) < 0.4, rng.choice(held, count), rng.integers(len(best), size=count))
    moved = np.minimum(0.2 * 0.1 ** (3 * rng.random(count)), best[sold])
    x[rows] = best
    x[rows, sold] -= moved
    x[rows, bought] += moved
    return x


def swarm(rng, score, assets):
    x = first_population(rng, assets)
    velocity, own, own_scores = np.zeros_like(x), x.copy(), score(x)
    for _ in range(ITERATIONS):
        best = own[own_scores.argmax()].copy()
        pulls = rng.random((2, *x.shape), dtype=np.float32) * np.float32(1.5)
        velocity *= 0.7
        velocity += pulls[0] * (own - x) + pulls[1] * (best - x)
        x += np.clip(velocity, -0.03, 0.03, out=velocity)
        scores = score(project(send_scouts(rng, x, best)))
        better = scores >= own_scores
        own[better], own_scores[better] = x[better], scores[better]
    return own_scores.max()


def evolution(rng, score, assets):
    members = first_population(rng, assets)
    member_scores, rows = score(members), np.arange(POPULATION)
    for _ in range(ITERATIONS):
        a, b, c = (rows + 1 + rng.random((POPULATION, POPULATION - 1)).argpartition(3)[:, :3].T) % POPULATION
        crosses = rng.random(members.shape, dtype=np.float32) < 0.6
        crosses[rows, rng.integers(assets, size=POPULATION)] = True
        trials = np.where(crosses, members[a] + 0.5 * (members[b] - members[c]), members)
        scores = score(rescale(send_scouts(rng, trials, members[member_scores.argmax()])))
        better = scores >= member_scores
        members[better], member_scores[better] = trials[better], scores[better]
    return member_scores.max()


JOBS = {
    "mean-var-pso": (swarm, lambda mean, sd: 3 * mean - NORMAL_95 * sd),
    "de-mpt": (evolution, lambda mean, sd: mean / sd),
}


def search(rng, returns, method, objective):
    mean, covariance = returns.mean(0), np.cov(returns, rowvar=False)

    def score(x):
        held = np.flatnonzero(x.any(0))
        x = x[:, held]
        return objective(x @ mean[held], np.sqrt(((x @ covariance[np.ix_(held, held)]) * x).sum(1)))

    return method(rng, score, len(mean))


if __name__ == "__main__":
    path, lookback, every, job = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), JOBS[sys.argv[4]]
    prices = np.loadtxt(path, delimiter=",", skiprows=1, converters={0: lambda _: 0})[:, 1:]
    returns, rng = prices[1:] / prices[:-1] - 1, np.random.default_rng(1)
    bars = range(lookback - 1, len(returns), every)
    print(json.dumps({"answer": [search(rng, returns[bar - lookback + 1 : bar], *job) for bar in bars]}))

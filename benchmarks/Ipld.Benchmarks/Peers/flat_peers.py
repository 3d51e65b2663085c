"""Solves a FlatModel with Clarabel or OSQP, for PythonPeer.cs.

Usage: flat_peers.py clarabel|osqp REQUEST ANSWERS TOLERANCE SECONDS

Both files hold lists of doubles, each after its length. The last line printed is the reply, as JSON.
"""

from __future__ import annotations

import importlib
import json
import sys
from collections.abc import Iterator
from typing import NamedTuple, NoReturn


def reply(name: str, failure: str | None) -> NoReturn:
    print(json.dumps({"Name": name, "Failure": failure}))
    sys.exit()


try:
    import numpy as np
    from scipy import sparse

    peer = importlib.import_module(sys.argv[1])
except ModuleNotFoundError as missing:
    reply(sys.argv[1], f"skipped: this Python has no {missing.name}")


class Model(NamedTuple):
    """The rows are the model's own, and then one for each variable that has a bound."""

    costs: np.ndarray
    curvatures: np.ndarray
    rows: sparse.csr_matrix
    lower: np.ndarray
    upper: np.ndarray
    own_rows: int
    log_weights: np.ndarray
    log_forms: sparse.coo_matrix


class Answer(NamedTuple):
    is_solved: bool
    is_late: bool
    seconds: float
    iterations: int
    x: np.ndarray
    prices: np.ndarray


def read_lists(path: str) -> Iterator[np.ndarray]:
    numbers = np.fromfile(path)
    while numbers.size:
        end = 1 + int(numbers[0])
        yield numbers[1:end]
        numbers = numbers[end:]


def read_model(lists: Iterator[np.ndarray]) -> Model:
    costs, curvatures, lower, upper, row_lower, row_upper, log_weights = (next(lists) for _ in range(7))

    def read_matrix(height: int) -> sparse.coo_matrix:
        rows, columns, values = (next(lists) for _ in range(3))
        return sparse.coo_matrix((values, (rows.astype(int), columns.astype(int))), shape=(height, costs.size))

    constraints, log_forms = read_matrix(row_lower.size), read_matrix(log_weights.size)
    bounded = np.isfinite(lower) | np.isfinite(upper)
    rows = sparse.vstack([constraints, sparse.identity(costs.size, format="csr")[bounded]], format="csr")
    limits = np.concatenate([row_lower, lower[bounded]]), np.concatenate([row_upper, upper[bounded]])
    return Model(costs, curvatures, rows, *limits, row_lower.size, log_weights, log_forms)


def solve_by_clarabel(model: Model, tolerance: float, cap: float) -> Answer:
    """Each logarithm gets a variable t, with (t, 1, its form) in an exponential cone."""
    variables, logs = model.costs.size, model.log_weights.size
    fixed = model.lower == model.upper
    capped, floored = np.isfinite(model.upper) & ~fixed, np.isfinite(model.lower) & ~fixed
    linear = sparse.vstack([model.rows[fixed], model.rows[capped], -model.rows[floored]], format="csr")
    linear.resize(linear.shape[0], variables + logs)
    forms, each = model.log_forms, np.arange(logs)
    places = np.concatenate([3 * each, 3 * forms.row + 2]), np.concatenate([variables + each, forms.col])
    conic = sparse.coo_matrix((-np.concatenate([np.ones(logs), forms.data]), places), shape=(3 * logs, variables + logs))
    sides = np.concatenate([model.upper[fixed], model.upper[capped], -model.lower[floored], np.tile([0.0, 1.0, 0.0], logs)])
    cones = [peer.ZeroConeT(int(fixed.sum())), peer.NonnegativeConeT(int(capped.sum() + floored.sum()))]
    cones += [peer.ExponentialConeT() for _ in each]

    # Clarabel's own scaling spans only four decades, so it is given costs of at most 1.
    unit = max(1.0, np.abs(model.costs).max())
    hessian = sparse.diags(np.concatenate([model.curvatures, np.zeros(logs)]) / unit, format="csc")
    costs = np.concatenate([model.costs, -model.log_weights]) / unit
    settings = peer.DefaultSettings()
    settings.verbose, settings.max_threads, settings.time_limit = False, 1, cap
    settings.tol_feas = settings.tol_gap_rel = tolerance
    found = peer.DefaultSolver(hessian, costs, sparse.vstack([linear, conic], format="csc"), sides, cones, settings).solve()

    duals = np.split(unit * np.array(found.z), np.cumsum([fixed.sum(), capped.sum(), floored.sum()]))
    prices = np.zeros(fixed.size)
    prices[fixed] = duals[0]
    prices[capped] += duals[1]
    prices[floored] -= duals[2]
    is_solved = found.status in (peer.SolverStatus.Solved, peer.SolverStatus.AlmostSolved)
    x = np.array(found.x[:variables])
    return Answer(is_solved, found.solve_time >= cap, found.solve_time, found.iterations, x, prices[: model.own_rows])


def steer_by_osqp(model: Model, ticks: Iterator[np.ndarray], tolerance: float) -> Iterator[Answer]:
    """Each tick replaces the sides of the first equations. The set-up and a first solve are not timed."""
    solver, lower, upper = peer.OSQP(), model.lower.copy(), model.upper.copy()
    hessian = sparse.csc_matrix(sparse.diags(model.curvatures))
    solver.setup(hessian, model.costs, model.rows.tocsc(), lower, upper, eps_abs=tolerance, eps_rel=tolerance, verbose=False)
    solver.solve(raise_error=False)
    for sides in ticks:
        lower[: sides.size] = upper[: sides.size] = sides
        solver.update(l=lower, u=upper)
        found = solver.solve(raise_error=False)
        seconds = found.info.update_time + found.info.solve_time
        yield Answer(found.info.status == "solved", False, seconds, found.info.iter, found.x, found.y[: model.own_rows])


def main(solver: str, request: str, answers: str, tolerance: float, cap: float) -> NoReturn:
    lists = read_lists(request)
    model = read_model(lists)
    found = [solve_by_clarabel(model, tolerance, cap)] if solver == "clarabel" else steer_by_osqp(model, lists, tolerance)
    with open(answers, "wb") as file:
        for *figures, x, prices in found:
            for numbers in (figures, x, prices):
                file.write(np.concatenate([[len(numbers)], numbers], dtype=float).tobytes())
    reply(f"{solver} {peer.__version__}", None)


main(sys.argv[1], sys.argv[2], sys.argv[3], float(sys.argv[4]), float(sys.argv[5]))

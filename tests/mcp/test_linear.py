"""The linear engine against dense algebra, and derivatives by parameters against differences."""

import economies
import numpy as np
import pytest

from rhomolo_mcp.mcp import derivatives
from rhomolo_mcp.mcp.condensed import condense
from rhomolo_mcp.mcp.jacobian import Jacobian, StepMatrix
from rhomolo_mcp.mcp.linear import LinearSolver
from rhomolo_mcp.mcp.rules import Law
from rhomolo_mcp.scenario.scenario import Scenario
from rhomolo_mcp.simulation.economy import Economy


@pytest.fixture(scope="module", params=[12, 48], ids=["sparse sums", "sums as matrices"])
def problem(request):
    """Away from the benchmark, where many slopes are equal or zero."""
    settings = {"migration": "on", "preset": "policy"}
    problem = Economy(economies.economy(request.param, 2), Scenario(settings)).problem
    random = np.random.default_rng(0)
    problem.update({"transport_stock": random.uniform(0, 50, request.param)})
    problem.point = problem.point * random.uniform(0.99, 1.01, len(problem.point))
    return problem


def test_the_condensed_system_is_an_inverse_and_so_is_its_transpose(problem):
    jacobian, free = Jacobian(problem.program, problem.partition), problem.bounds().free
    jacobian.update()
    matrix = StepMatrix(jacobian, 1.0 * ~free, 1.0 * free, 1.0 * free)
    dense, targets = matrix.times(np.eye(len(free))), np.random.default_rng(1).standard_normal((len(free), 3))
    targets[:, 1] = 0
    condensed = condense(matrix)
    for transposed, inverse, whole in ((False, condensed, dense), (True, condensed.transposed, dense.T)):
        assert matrix.times(targets, transposed) == pytest.approx(whole @ targets, abs=1e-9)
        assert whole @ inverse.solve(targets, 0)[0] == pytest.approx(targets, abs=2e-3)
        steps, met = LinearSolver().attempt(matrix, targets, np.array([1e-11, 1e-11, 1e-2]), transposed)
        assert met
        assert whole @ steps[:, :2] == pytest.approx(targets[:, :2], abs=1e-8)


@pytest.mark.parametrize("large", [100, 2000, 10**9], ids=["merged", "some merged", "step by step"])
def test_derivatives_by_stocks_and_policy_match_differences_both_ways(problem, large, monkeypatch):
    monkeypatch.setattr(derivatives, "LARGE", large)
    laws, random = problem.rules.all(Law), np.random.default_rng(2)
    inputs = [*(law.stock for law in laws), "trade_cost_shift", "eu_works", "import_duty"]
    outputs = [*(law.name for law in laws), *(pair.name for pair in problem.pairs.values()), "gdp"]
    slopes, before = derivatives.Derivatives(problem.program, inputs, outputs), dict(problem.data)
    slopes.update()
    changes = {name: random.standard_normal((*problem.program.shape(name), 2)) for name in inputs}
    # Large products leave out the columns in which nothing moves.
    changes["transport_stock"][..., 0] = 0
    found, ends = slopes.forward(changes), []
    for step in (1e-6, -1e-6):
        problem.update({name: before[name] + step * change[..., 1] for name, change in changes.items()})
        ends.append({name: problem.value(name) for name in outputs})
    problem.update(before)
    for name in outputs:
        expected, level = (ends[0][name] - ends[1][name]) / 2e-6, np.abs(ends[0][name]).max()
        slope = found[name][..., 1] if name in found else 0 * expected
        assert slope == pytest.approx(expected, rel=1e-5, abs=1e-7 * (1 + level)), name

    weights = {name: random.standard_normal(change.shape) for name, change in found.items()}
    gradients = slopes.backward(weights)
    forward = sum((weights[name] * found[name]).sum() for name in found)
    assert sum((gradients[name] * changes[name]).sum() for name in gradients) == pytest.approx(forward)

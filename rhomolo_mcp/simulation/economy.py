"""The model calibrated to a benchmark, taken through a scenario one year at a time."""

import time
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace

import numpy as np

from rhomolo_mcp.accounts.benchmark import Benchmark
from rhomolo_mcp.arrays import Array
from rhomolo_mcp.errors import InputError, NoEquilibriumError
from rhomolo_mcp.mcp.choice import choose_solver
from rhomolo_mcp.mcp.extrapolation import Extrapolation
from rhomolo_mcp.mcp.newton import TOLERANCE
from rhomolo_mcp.mcp.problem import Problem
from rhomolo_mcp.mcp.rules import Law
from rhomolo_mcp.mcp.solver import NewtonSolver, Solved, Solver, Status
from rhomolo_mcp.model import own_components, standard_rules
from rhomolo_mcp.model.calibration import AS_FOUND, effective_settings
from rhomolo_mcp.model.finance import DRIFTS
from rhomolo_mcp.scenario.bind import bind
from rhomolo_mcp.scenario.data import model_data, model_rules, model_sets
from rhomolo_mcp.scenario.policy import Policy
from rhomolo_mcp.scenario.scenario import Scenario, Shock
from rhomolo_mcp.scenario.targets import Targets
from rhomolo_mcp.simulation.failure import Failure
from rhomolo_mcp.simulation.outcome import YearCheck
from rhomolo_mcp.simulation.reach import impossible_sizes, require_reach
from rhomolo_mcp.simulation.series import Recorder

REPLICATION_TOLERANCE = 1e-6
WALRAS_TOLERANCE = 1e-7
# Under `target`, each variable that the second solve holds fixed, and the definition that gives its value.
TARGETS = {"firms": "firms_toward_target", "durable_firms": "durable_firms_toward_target"}
_OF_OPEN_SECTOR = ("firm_size", "price")


class Economy:
    """Starts at the replicated benchmark. A year is `open_year()`, then `solve()`, then `close_year()`.

    A baseline's economy is given the `targets` of the scenario on top of it, and has their rules without
    pursuing them.
    """

    def __init__(self, benchmark: Benchmark, scenario: Scenario, targets: Targets | None = None) -> None:
        scenario = bind(scenario, benchmark)
        rules, data = model_rules(scenario), model_data(benchmark, scenario)
        if scenario.under and any(layer.targets for layer in scenario.under.layers):
            scenario = replace(scenario, under=with_sizes_held(benchmark, scenario.under))
        self.benchmark, self.scenario = benchmark, scenario
        self.settings = effective_settings(benchmark, scenario.settings)
        self.policy = Policy(scenario, benchmark, data)
        self.targets = Targets(scenario, benchmark, self.policy, data) if scenario.targets else targets
        if self.targets:
            rules, data = self.targets.rules, self.targets.data
        self.problem = Problem(rules, model_sets(benchmark), data, self.settings, partition="regions")
        self.replication_residual = self._replicate()
        self.benchmark_values = Recorder(self.problem).read()
        self._overrides: dict[str, Array] = {}
        self.year = self.settings.first_year
        # The points that solved this year: one, or two under `target`.
        self.solutions: list[Array] = []
        self._history = (Extrapolation(), Extrapolation())
        self._known = dict.fromkeys(range(2), Solved.of(self.problem))
        self._solver: Solver | None = None
        self._coarser = 1.0
        self._solver_choice: tuple[str, str | None] = ("newton", None)
        if self.targets and scenario.targets:
            self._aim(self.targets)

    def _aim(self, targets: Targets) -> None:
        require_reach(targets, self.problem)
        targets.baseline[self.year] = targets.levels(self.problem)
        if self.simulates_baseline:
            twin = self.without_policy()
            targets.baseline |= {year: targets.levels(twin.problem) for year in twin.walk("In the baseline")}

    @property
    def simulates_baseline(self) -> bool:
        """Whether the baseline is a run of its own, rather than the benchmark in every year."""
        return self.settings.baseline == "drifting" or self.scenario.under is not None

    def walk(self, where: str) -> Iterator[int]:
        """Stand at each solved year in turn. A failure says `where` it was."""
        for year in self.years:
            self.open_year()
            try:
                self.solve()
            except NoEquilibriumError as error:
                raise NoEquilibriumError(f"{where}: {error}") from None
            yield year
            self.close_year()

    def sizes_found(self) -> list[Shock]:
        """The shocks that meet the solved year's targets."""
        return (
            list(self.targets.shocks(self.problem, self.year))
            if self.targets and self.scenario.targets
            else []
        )

    @property
    def years(self) -> range:
        return range(self.settings.first_year, self.settings.first_year + self.settings.years)

    def _replicate(self) -> float:
        """Finish the calibration with what the rules themselves give, and test the benchmark as it stands."""
        problem = self.problem
        problem.update(
            {name: problem.value(source) / self.settings.numeraire for name, source in AS_FOUND.items()}
        )
        if self.settings.baseline == "stationary":
            stocks = self._next_stocks()
            problem.update({drift: stocks[stock] - problem.value(stock) for stock, drift in DRIFTS.items()})
        residual = float(problem.violations().max(initial=0))
        if residual > REPLICATION_TOLERANCE:
            cause = (
                "A rule of your own does not hold there."
                if self.scenario.own
                else "`rhomolo check` may say why."
            )
            worst = "".join(f"\n  {violation}" for violation in problem.worst())
            raise InputError(
                f"The model does not replicate the benchmark. {cause} The worst conditions:{worst}"
            )
        return residual

    def use_solver(self, choice: str = "auto", pathampl: str | None = None) -> str:
        """Choose the solver, and say which and why."""
        self._solver, said = choose_solver(self.problem, choice, pathampl, self._solver)
        self._solver_choice = (choice, pathampl)
        return said

    def solve_roughly(self, coarser: float) -> NewtonSolver:
        """Use Newton's method with so many times its tolerance, and test Walras' law no more finely."""
        self._solver, self._coarser = NewtonSolver(self.problem, coarser * TOLERANCE), coarser
        return self._solver

    @property
    def solver(self) -> Solver:
        if self._solver is None:
            self._solver = NewtonSolver(self.problem)
        return self._solver

    def open_year(self) -> None:
        """Put this year's policy in place."""
        policy = self.policy.of(self.year)
        if self.targets:
            policy = self.targets.renamed(policy) | (
                self.targets.of(self.year) if self.scenario.targets else {}
            )
        stocks = {law.stock for law in self.problem.rules.all(Law)}
        for name in self._overrides.keys() - stocks:
            policy[name] = _filled(self._overrides[name], policy.get(name, self.problem.data[name]))
        self.problem.update(policy)
        self.solutions = []

    def override(self, name: str, values: Array) -> None:
        """Set the cells of a parameter that are not NaN: for good, or once if it is a stock."""
        self._overrides[name] = _filled(values, self._overrides.get(name, values))
        self.problem.update({name: _filled(values, self.problem.data[name])})
        self.open_year()

    def fix(self, variable: str, values: Array, cells: Array) -> None:
        """Hold cells of a variable. A sector that is held at no firms has no price or size to find."""
        problem = self.problem
        if variable == "durable_firms" and (cells & (values <= 0)).any():
            raise InputError("Without durable-goods firms a region can produce nothing. Fix them above zero.")
        if variable == "firms":
            self._reopen_sectors(cells)
            for name in _OF_OPEN_SECTOR:
                problem.fix(name, problem.value(name), cells & (values == 0))
        problem.fix(variable, values, cells)

    def unfix(self, variable: str, cells: Array) -> None:
        if variable == "firms":
            self._reopen_sectors(cells)
        self.problem.unfix(variable, cells)

    def _reopen_sectors(self, cells: Array) -> None:
        problem = self.problem
        closed = (
            cells & problem.fixed[problem.span("firms")].reshape(cells.shape) & (problem.value("firms") == 0)
        )
        if closed.any():
            # Newton's method steps in logarithms, so it cannot start from no firms.
            problem.fix("firms", self.settings.entry_speed, closed)
            self._history = (Extrapolation(), Extrapolation())
            for name in _OF_OPEN_SECTOR:
                problem.unfix(name, closed)

    def solve(self, stored: list[Array] | None = None) -> YearCheck:
        """Solve the open year and check it, or raise NoEquilibriumError.

        `stored` are the `solutions` of an earlier run, which are taken over if they still solve the year.
        """
        problem, began = self.problem, time.perf_counter()
        self.solutions = []
        statuses = [self._solve_stage(stored or [])]
        if self.settings.entry == "target":
            with self._holding_firms({name: problem.value(source) for name, source in TARGETS.items()}):
                statuses.append(self._solve_stage(stored or []))
        for impossible in impossible_sizes(self.targets, problem) if self.targets else ():
            raise NoEquilibriumError(f"The targets of year {self.year} cannot be met. {impossible}")
        return YearCheck(
            year=self.year,
            solver=self.solver.name,
            residual=max(status.residual for status in statuses),
            walras=self._check_walras(),
            newton_steps=sum(status.newton_steps for status in statuses),
            krylov_steps=sum(status.krylov_steps for status in statuses),
            seconds=time.perf_counter() - began,
            method=", then ".join(dict.fromkeys(status.method for status in statuses)),
        )

    @contextmanager
    def _holding_firms(self, values: Mapping[str, Array]) -> Iterator[None]:
        """Fix numbers of firms for a while, leaving alone those that the user has fixed."""
        problem = self.problem
        held = {
            name: ~problem.fixed[problem.span(name)].reshape(value.shape) for name, value in values.items()
        }
        try:
            for name, value in values.items():
                problem.fix(name, value, held[name])
            yield
        finally:
            for name, cells in held.items():
                problem.unfix(name, cells)

    def as_solved(self) -> AbstractContextManager[None]:
        """The problem as it was last solved: under `target`, with the numbers of firms fixed."""
        second_solve = len(self.solutions) == 2
        return self._holding_firms({name: self.problem.value(name) for name in TARGETS if second_solve})

    def _solve_stage(self, stored: list[Array]) -> Status:
        problem, stage = self.problem, len(self.solutions)
        guess = self._history[stage].guess(problem)
        status = self._take_over(stored[stage]) if stage < len(stored) else None
        if status is None:
            problem.point = guess
            status = self.solver.solve(self._known[stage])
        if not status.solved:
            raise NoEquilibriumError(
                str(Failure(self.year, problem, self.settings, status, self._known[stage]))
            )
        self.solutions.append(problem.point)
        self._known[stage] = Solved.of(problem)
        return status

    def _take_over(self, stored: Array) -> Status | None:
        problem, point = self.problem, self.problem.point
        if stored.shape == point.shape:
            problem.point = np.where(problem.bounds().free, stored, point)
            if (residual := float(problem.violations().max(initial=0))) <= self.solver.tolerance:
                return Status(True, residual, "resumed")
            problem.point = point
        return None

    @property
    def recent_solutions(self) -> list[Array]:
        """The final point of the last few years, this solved one included."""
        return [*self._history[len(self.solutions) - 1].solutions, self.solutions[-1]]

    def alterations(self) -> list[str]:
        """How the user has changed the model. Any of these may rightly break Walras' law."""
        problem = self.problem
        changes = {
            "rules of your own": list(own_components(problem.rules)),
            "rules left out": [
                name for name in standard_rules().components if name not in problem.rules.components
            ],
            "parameters set by hand": list(self._overrides),
            "fixed variables": [
                name for name in problem.variables if problem.fixed[problem.span(name)].any()
            ],
        }
        return [f"This run has {kind}: {', '.join(names)}." for kind, names in changes.items() if names]

    def without_policy(self) -> "Economy":
        """The same model and solver at the benchmark, with no rows but those of a baseline under it."""
        scenario = self.scenario
        twin = Economy(
            self.benchmark, scenario.under or Scenario(scenario.settings, own=scenario.own), self.targets
        )
        twin.use_solver(*self._solver_choice)
        return twin

    @property
    def walras_tolerance(self) -> float:
        return self._coarser * WALRAS_TOLERANCE + 10 * self.replication_residual

    def _check_walras(self) -> float:
        gap = abs(float(self.problem.value("walras_gap")))
        if not gap <= self.walras_tolerance and not self.alterations():
            raise NoEquilibriumError(
                f"Year {self.year} fails Walras' law: saving and its uses differ by {gap:.2e} of GDP, though "
                "every market clears. Money leaks somewhere, so the numbers cannot be trusted."
            )
        return gap

    def leak(self, check: YearCheck) -> str:
        return f"With your changes, Walras' law fails by {check.walras:.1e} of GDP in year {check.year}."

    def close_year(self) -> None:
        """Apply the laws of motion to the solved year."""
        self.problem.update(self._next_stocks())
        for stage, solution in enumerate(self.solutions):
            self._history[stage].learn(solution, self.problem.bounds().positive)
        self.year += 1

    def _next_stocks(self) -> dict[str, Array]:
        return {law.stock: self.problem.value(law.name) for law in self.problem.rules.all(Law)}


def with_sizes_held(benchmark: Benchmark, scenario: Scenario) -> Scenario:
    """A scenario that does the same without targets: the sizes that meet them have become shocks."""
    economy = Economy(benchmark, scenario)
    years = economy.walk(f"In '{scenario.name}'") if scenario.targets else ()
    sizes = [shock for _ in years for shock in economy.sizes_found()]
    return economy.scenario.holding(sizes).mark(bound_to=benchmark)


def _filled(values: Array, elsewhere: Array) -> Array:
    return np.where(np.isnan(values), elsewhere, values)

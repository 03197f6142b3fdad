"""An approximate inverse of a large system, which condenses it onto what its parts exchange.

A part, such as a region, meets the others in two ways. It *offers* a few cells to sums over all parts, such
as trade, and *receives* those sums. And it reads and adds to a few *shared* cells, such as its country's
deficit. Each part's own block is inverted, and then the shared cells are solved for. What is left is a
system in the offers alone: a third of the size, dense, and so all BLAS. Single precision halves the memory
that each use reads.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.sparse import bsr_array, csr_array, diags_array, vstack

from rhomolo_mcp.arrays import Array
from rhomolo_mcp.mcp.expressions import Ref
from rhomolo_mcp.mcp.jacobian import SHARED, Jacobian, StepMatrix
from rhomolo_mcp.mcp.kernels import SumKernel
from rhomolo_mcp.mcp.krylov import gmres

SINGLE = np.float32
# Single precision allows no more.
FINEST = 2e-6
LIMIT = 120


@dataclass(frozen=True)
class _Exchange:
    """Sums over all parts. `offers` and `receipts` are cells by (part, slot); `weights` is (slot, to, from),
    without what a part offers itself, and its rows are divided by `scales`, so that they are means."""

    offers: Array
    receipts: Array
    weights: Array
    scales: Array


@dataclass(frozen=True, eq=False)
class Condensed:
    """Every part's matrices are stacked along a first axis.

    `reads` takes the shared cells to the parts, and `adds` the parts to them. A part's targets make its step
    (`own`) and its offers and additions (`sent`). Its receipts and what it reads change that step by
    `answered`; its receipts change its offers and additions by `passed`, and what it reads its offers by
    `relayed`. `border` is the inverse of the shared cells' system, and `origin` what a transpose was made of.
    """

    parts: Array
    shared: Array
    reads: csr_array
    adds: csr_array
    weights: Array
    own: Array
    sent: Array
    answered: Array
    passed: Array
    relayed: Array
    border: Array
    origin: "Condensed | None" = None

    @cached_property
    def transposed(self) -> "Condensed":
        slots = len(self.weights)
        own, sent, answered, passed, relayed, weights = (
            matrices.swapaxes(1, 2)
            for matrices in (self.own, self.sent, self.answered, self.passed, self.relayed, self.weights)
        )
        # Offers and receipts change places, and so do what a part reads and what it adds to.
        return Condensed(
            *(
                self.parts,
                self.shared,
                self.adds.T.tocsr(),
                self.reads.T.tocsr(),
                weights,
                own,
                answered,
                sent,
            ),
            np.concatenate([passed[..., :slots], relayed], axis=1),
            np.ascontiguousarray(passed[..., slots:]),
            self.border.T,
            origin=self,
        )

    def solve(self, targets: Array, accuracy: Array | float) -> tuple[Array, int]:
        """Steps for columns of about unit length, and the number of products that they took."""
        slots, width = len(self.weights), targets.shape[1]
        local, border = targets.astype(SINGLE)[self.parts], np.zeros((len(self.border), width), SINGLE)
        border[: len(self.shared)] = targets[self.shared]
        sent = self.sent @ local
        shared = self.border @ border + self._shared(sent)
        first = (sent[:, :slots] + self.relayed @ self._read(shared)).reshape(-1, width)
        found = gmres(self._probe, first, np.clip(accuracy, FINEST, 0.3), LIMIT)
        receipts = self._receipts(found.steps)
        shared += self._shared(self.passed @ receipts)
        steps = np.empty_like(targets)
        met = np.concatenate([receipts, self._read(shared)], axis=1)
        steps[self.parts] = self.own @ local - self.answered @ met
        steps[self.shared] = shared[: len(self.shared)]
        return steps, found.products

    def _receipts(self, offers: Array) -> Array:
        offers = offers.reshape(len(self.parts), len(self.weights), offers.shape[1])
        receipts = np.empty_like(offers)
        np.matmul(self.weights, offers.swapaxes(0, 1), out=receipts.swapaxes(0, 1))
        return receipts

    def _shared(self, sent: Array) -> Array:
        added = sent[:, len(self.weights) :].reshape(self.adds.shape[1], sent.shape[2])
        return -(self.border @ (self.adds @ added))

    def _read(self, shared: Array) -> Array:
        return (self.reads @ shared).reshape(len(self.parts), self.relayed.shape[2], shared.shape[1])

    def _echo(self, receipts: Array) -> Array:
        """The offers that follow from receipts."""
        sent = self.passed @ receipts.reshape(len(self.parts), len(self.weights), receipts.shape[-1])
        offers = self.relayed @ self._read(self._shared(sent))
        offers += sent[:, : len(self.weights)]
        return offers.reshape(-1, receipts.shape[-1])

    @cached_property
    def _coarse(self) -> tuple[Array, Array]:
        """Two thin factors that solve for each offer moving alike in all parts, which converges slowest."""
        alike = np.tile(np.eye(len(self.weights), dtype=SINGLE), (len(self.parts), 1))
        if self.origin:
            echo = self.origin._receipts(self.origin._echo(alike)).reshape(alike.shape)
        else:
            echo = self._echo(self._receipts(alike))
        spread = echo @ _inverse(alike.T @ (alike - echo))
        return (alike, spread.T) if self.origin else (spread, alike.T)

    def _probe(self, offers: Array, _: Array) -> tuple[Array, Array]:
        offers = offers + self._coarse[0] @ (self._coarse[1] @ offers)
        return offers, offers - self._echo(self._receipts(offers))


def condense(matrix: StepMatrix) -> Condensed:
    """Links between parts that are neither such sums nor shared cells are left out."""
    jacobian, size = matrix.jacobian, matrix.jacobian.size
    owner = jacobian.owner
    exchange, exchanged = _exchange(jacobian, owner.max() + 1)
    within, reading, adding = _links(jacobian, exchanged)
    by_part, variables = _by_part(owner), _by_part(owner[:size])
    readers = by_part[:, (np.diff(reading.indptr) > 0)[by_part].any(axis=0)]
    adders = by_part[:, (np.bincount(adding.indices, minlength=len(owner)) > 0)[by_part].any(axis=0)]
    shared, totals = np.flatnonzero(owner[:size] == SHARED), np.flatnonzero(np.diff(adding.indptr))

    # A column for each thing that is added to a cell: first those of the parts, and then the shared ones.
    given = np.hstack([variables, exchange.receipts, readers])
    scales = np.hstack([matrix.columns[variables], exchange.scales, np.ones(readers.shape)])
    cells = np.concatenate([given.ravel(), shared, totals])
    scales = np.concatenate([scales.ravel(), matrix.columns[shared], np.ones(len(totals))])
    slopes = _chained(
        jacobian, within, csr_array((scales, (cells, np.arange(len(cells)))), shape=(len(owner), len(cells)))
    )
    order = np.arange(size) if matrix.order is None else matrix.order
    conditions = diags_array(matrix.rows) @ slopes[len(owner) - size + order]

    (count, own), slots = variables.shape, len(exchange.weights)
    blocks = _blocks(conditions[variables.ravel()], *given.shape)
    blocks[:, np.arange(own), np.arange(own)] += matrix.diagonal[variables]
    sends = _blocks(slopes[np.hstack([exchange.offers, adders]).ravel()], *given.shape)
    inverse = _inverse(blocks[..., :own])
    answered = inverse @ blocks[..., own:]
    reduced = sends[..., own:] - sends[..., :own] @ answered

    reads = (reading[readers.ravel()] @ slopes)[:, given.size :]
    adds = vstack([csr_array((len(shared), adders.size)), -adding[totals][:, adders.ravel()]], format="csr")
    border = np.diag(np.concatenate([matrix.diagonal[shared], np.ones(len(totals))]))
    border[: len(shared)] += conditions[shared][:, given.size :].toarray()
    if reads.nnz and adds.nnz:
        through = (reduced[:, slots:, slots:], np.arange(count), np.arange(count + 1))
        border += (adds @ bsr_array(through).tocsr() @ reads).toarray()
    sent = sends[..., :own] @ inverse
    single = partial(np.ascontiguousarray, dtype=SINGLE)
    return Condensed(
        variables,
        shared,
        reads.astype(SINGLE),
        adds.astype(SINGLE),
        exchange.weights,
        own=single(inverse),
        sent=single(sent),
        answered=single(answered),
        passed=single(reduced[..., :slots]),
        relayed=single(reduced[:, :slots, slots:]),
        border=single(_inverse(border)),
    )


def _by_part(owner: Array) -> Array:
    """(part, slot): the cells that are not shared."""
    return np.argsort(owner, kind="stable")[(owner == SHARED).sum() :].reshape(owner.max() + 1, -1)


def _blocks(rows: csr_array, count: int, width: int) -> Array:
    """The dense blocks of a matrix whose rows and columns go part by part."""
    folded = csr_array((rows.data, rows.indices % width, rows.indptr), shape=(rows.shape[0], width))
    return folded.toarray().reshape(count, rows.shape[0] // count, width)


def _exchange(jacobian: Jacobian, count: int) -> tuple[_Exchange, set[str]]:
    """With the names of its sums."""
    program, ids = jacobian.program, jacobian.ids
    offers, receipts = [np.empty((0, count), int)], [np.empty((0, count), int)]
    weights, names = list[Array](), set()
    for name in (name for level in program.levels for name in level):
        kernel = program.kernel(name)
        if not isinstance(kernel, SumKernel) or (axis := _receiving_axis(kernel, jacobian.partition)) is None:
            continue
        names.add(name)
        offered = np.broadcast_to(ids.of(kernel.step.operand, kernel.axes), kernel.weight.shape)
        offers.append(np.moveaxis(offered, axis, 0)[0].reshape(-1, count))
        receipts.append(np.moveaxis(ids.arrays[name], axis, -1).reshape(-1, count))
        matrices = np.moveaxis(kernel.weight, axis, -2)
        weights += [matrices[slot] for slot in np.ndindex(matrices.shape[:-2])]
    stacked = np.array(weights, SINGLE).reshape(-1, count, count)
    stacked[:, np.arange(count), np.arange(count)] = 0
    scales = np.array([np.abs(matrix).sum(1) for matrix in stacked]).reshape(-1, count)
    stacked /= np.where(scales > 0, scales, 1)[..., None]
    return _Exchange(np.vstack(offers).T, np.vstack(receipts).T, stacked, scales.T), names


def _receiving_axis(kernel: SumKernel, partition: str | None) -> int | None:
    """If every part receives a sum of what all parts offer, the axis of the receivers."""
    step = kernel.step
    if [index.set for index in step.summed] != [partition] or not isinstance(step.operand, Ref):
        return None
    axes = [k for k, axis in enumerate(step.axes) if axis.set == partition]
    offered = step.summed[0] in step.operand.indices
    return axes[0] if offered and len(axes) == 1 and step.axes[axes[0]] not in step.operand.indices else None


def _links(jacobian: Jacobian, exchanged: set[str]) -> list[csr_array]:
    """Each cell's derivatives by the cells that it reads: those of its own owner, a part's by shared cells,
    and a shared cell's by the parts."""
    ids, owner, entries = jacobian.ids, jacobian.owner, []
    for rows, small, large in jacobian.links():
        reader = np.arange(rows.start, rows.stop, dtype=np.int32).repeat(np.diff(small.indptr))
        entries.append((reader, small.indices, small.data))
        for name, kernel in large:
            ends = (ids.arrays[name][..., None], ids.of(kernel.step.operand, kernel.axes), kernel.weight)
            whole = [np.broadcast_to(end, kernel.weight.shape) for end in ends]
            if name in exchanged:
                whole = [
                    end.diagonal(0, _receiving_axis(kernel, jacobian.partition) or 0, -1) for end in whole
                ]
            entries.append((whole[0].ravel(), whole[1].ravel(), whole[2].ravel()))
    row, column, value = map(np.concatenate, zip(*entries, strict=True))
    # In order of their rows, the entries make matrices with no sorting of columns.
    order = np.argsort(row, kind="stable")
    order = order[value[order] != 0]
    row, column, value = row[order], column[order], value[order]
    reader, read = owner.take(row), owner.take(column)
    kinds = (reader == read, (reader != read) & (read == SHARED), (reader != read) & (reader == SHARED))
    return [_sparse(row[kind], column[kind], value[kind], len(owner)) for kind in kinds]


def _sparse(sorted_rows: Array, columns: Array, values: Array, size: int) -> csr_array:
    pointers = np.zeros(size + 1, np.int32)
    np.cumsum(np.bincount(sorted_rows, minlength=size), out=pointers[1:])
    return csr_array((values, columns, pointers), shape=(size, size))


def _chained(jacobian: Jacobian, links: csr_array, seeds: csr_array) -> csr_array:
    """Every cell's derivatives by what the `seeds` add to cells, by the chain rule from level to level."""
    seeds.eliminate_zeros()
    # The levels' rows are appended in place: stacking them would copy all earlier ones each time.
    data, indices, pointers = np.empty(0), np.empty(0, np.int32), np.zeros(seeds.shape[0] + 1, np.int32)
    slopes = csr_array(seeds.shape)
    for rows in (slice(0, jacobian.size), *(rows for rows, *_ in jacobian.links())):
        level, start = links[rows] @ slopes, pointers[-1]
        if seeds.indptr[rows.stop] > seeds.indptr[rows.start]:
            level += seeds[rows]
        if (end := start + level.nnz) > len(data):
            data, indices = _lengthened(data[:start], 8 * end), _lengthened(indices[:start], 8 * end)
        data[start:end], indices[start:end] = level.data, level.indices
        pointers[rows.start : rows.stop], pointers[rows.stop :] = start + level.indptr[:-1], end
        slopes.data, slopes.indices, slopes.indptr = data[:end], indices[:end], pointers
    return slopes


def _lengthened(values: Array, length: int) -> Array:
    longer = np.empty(length, values.dtype)
    longer[: len(values)] = values
    return longer


def _inverse(matrices: Array) -> Array:
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        return np.linalg.pinv(matrices)

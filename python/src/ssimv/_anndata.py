"""An AnnData as a table: its matrix, sparse or not, with obs and var.

anndata is never imported here. If X is an AnnData, the user has imported it.
"""
from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Sequence

import numpy as np
from scipy import sparse

from ._types import Given, Index, Table


def is_anndata(x: object) -> bool:
    return isinstance(x, getattr(sys.modules.get("anndata"), "AnnData", ()))


def matrix_of(data: Given, what: str) -> Table:
    """Returns an AnnData's X, read from its file if it is backed by one."""
    x = data.X
    if x is None:
        raise ValueError(f"{what} is an AnnData with no matrix; set its X, "
                         "for example to one of its layers")
    for method in ("to_memory", "compute"):  # sparse on disk, and Dask
        if hasattr(x, method):
            return getattr(x, method)()
    return x


def is_default(names: Index) -> bool:
    """Recognises "0", "1" and so on, which AnnData has if given no names."""
    return names.name is None and all(
        isinstance(name, str) and name == str(i)
        for i, name in enumerate(names))


def stores_only_nan(matrix: Table) -> np.ndarray:
    """Marks the rows of a CSR matrix that lack their view."""
    stored = np.diff(matrix.indptr)
    gaps = np.flatnonzero(np.isnan(matrix.data))
    return (stored > 0) & (
        np.diff(np.searchsorted(gaps, matrix.indptr)) == stored)


def gather_sparse(matrix: Table, places: np.ndarray, alone: bool) -> Table:
    """Takes columns so that the same rows have the view as before."""
    rows = matrix.shape[0]
    found, absent = np.flatnonzero(places >= 0), np.flatnonzero(places < 0)
    taken = matrix[:, places[found]]
    # A row that is left with nothing stores one cell. That is NaN if the row
    # lacks the view, and otherwise 0, so that it does not store only NaN.
    empty = np.flatnonzero(np.diff(taken.indptr) == 0)
    marks = np.where(alone & stores_only_nan(matrix)[empty], np.nan, 0)
    cells = taken.tocoo()
    values = [cells.data, marks, np.full(rows * len(absent), np.nan)]
    i = [cells.row, empty, np.repeat(np.arange(rows), len(absent))]
    j = [found[cells.col], np.full(len(empty), found[0]),
         np.tile(absent, rows)]
    return sparse.csr_matrix(
        (np.concatenate(values), (np.concatenate(i), np.concatenate(j))),
        (rows, len(places)))


@dataclass(eq=False)
class Annotated:
    """An array or a CSR matrix, with DataFrames about its rows and columns.

    It offers the little that the package needs of a DataFrame, which would
    hold a sparse matrix column by column.
    """

    matrix: Table
    obs: Table
    var: Table
    # Whether the columns have names of their own.
    named: bool

    @property
    def shape(self) -> tuple[int, int]:
        return self.matrix.shape

    @property
    def index(self) -> Index:
        return self.obs.index

    @property
    def columns(self) -> Index:
        return self.var.index

    def take_columns(self, chosen: slice | Sequence[int]) -> Annotated:
        return Annotated(self.matrix[:, chosen], self.obs,
                         self.var.iloc[chosen], self.named)

    def gather(self, places: Sequence[int], alone: bool) -> Annotated:
        """Returns some columns, with one of NaN for each place that is -1.

        `alone` says that the matrix holds no other view.
        """
        at = np.asarray(places)
        if sparse.issparse(self.matrix):
            matrix = gather_sparse(self.matrix, at, alone)
        else:
            matrix = np.where(at < 0, np.nan, self.matrix[:, at])
        var = self.var.iloc[at]
        if at.min() < 0:  # Such a column has no name and no annotation.
            var = self.var[[]].reset_index(drop=True).reindex(at)
        return Annotated(matrix, self.obs, var, self.named)

    def take_rows(self, chosen: slice) -> Annotated:
        return Annotated(self.matrix[chosen], self.obs.iloc[chosen], self.var,
                         self.named)

    def reindex(self, index: Index) -> Annotated:
        """Returns the rows with these ids. A new id's row lacks the view."""
        if self.index.equals(index):
            return self
        rows = self.index.get_indexer(index)
        if sparse.issparse(self.matrix):
            # One stored NaN marks the row, and the position -1 picks it.
            lacking = sparse.csr_matrix(
                ([np.nan], [0], [0, 1]), (1, self.shape[1]), np.float32)
            matrix = sparse.vstack([self.matrix, lacking], "csr")[rows]
        else:
            matrix = np.where(rows[:, None] < 0, np.nan, self.matrix[rows])
        return Annotated(matrix, self.obs[[]].reindex(index), self.var,
                         self.named)

#!/usr/bin/python3
"""Writes this folder's workbooks and matrices, with openpyxl and SciPy."""
import datetime
from typing import Sequence

import numpy as np
import openpyxl  # type: ignore[import]
import scipy.io  # type: ignore[import]
import scipy.sparse  # type: ignore[import]

Rows = Sequence[Sequence[object]]


def book(sheets: dict[str, Rows]) -> openpyxl.Workbook:
    result = openpyxl.Workbook()
    result.remove(result.active)
    for name, rows in sheets.items():
        sheet = result.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return result


def workbooks() -> None:
    day = datetime.date(2021, 7, 13)
    study = book({
        "notes": [["Made up for a test"]],
        "clinic": [["id", "age", "smoker", "fasted", "seen"],
                   ["p", 60, "yes", True, day],
                   ["q", 0.125, "no", False, day],
                   ["r", None, "yes", True, day]],
        "scan": [[], [None, "id", "volume"],
                 [None, "r", 7], [None, "p", 1234567.125]],
        "labels": [["id", "class"], ["q", "well"], ["p", "ill"]],
        "draft": [["u"], [1]],
        "Sheet9": [],
    })
    study["draft"].sheet_state = "hidden"
    study["clinic"]["B3"].number_format = "0%"
    study["scan"]["C4"].number_format = "#,##0"
    study.save("study.xlsx")

    one = book({"Sheet1": [["id", "u", "v", "class"],
                           [7, 1, 2, "ill"], [8, 3, "=1+3", "well\ttoo"]]})
    for cell in ("A2", "A3"):
        one.active[cell].number_format = "000"
    one.save("one.xlsx")
    error = book({"Sheet1": [["u", "v"], [1, 2], [3, "#DIV/0!"], [5, 6]]})
    error.save("error.xlsx")
    far = book({"Sheet1": [["u"], [1]]})
    far.active["XFD1048576"] = 1
    far.save("far.xlsx")


def matrices() -> None:
    x = np.zeros((4, 300))
    x[0, 1], x[0, 299], x[1, 0], x[3, 7] = 2, 3.5, -1, 4
    for form in ("csr", "csc", "coo", "dia"):
        scipy.sparse.save_npz(f"{form}.npz",
                              scipy.sparse.coo_matrix(x).asformat(form))
    scipy.sparse.save_npz("bsr.npz",
                          scipy.sparse.bsr_matrix(x, blocksize=(2, 3)))
    scipy.io.mmwrite("wide.mtx", scipy.sparse.coo_matrix(x))
    np.save("wide.npy", x.astype(np.float16))
    cell = np.empty((1, 2), object)
    cell[0, 0] = scipy.sparse.csc_matrix(x.T)
    cell[0, 1] = np.arange(1.0, 9).reshape(4, 2)
    ind = [[1, 1], [1, 0], [0, 1], [1, 1]]
    scipy.io.savemat("masked.mat", {"X": cell, "ind": ind, "y": [1, 2, 1, 2]},
                     do_compression=True)


if __name__ == "__main__":
    workbooks()
    matrices()

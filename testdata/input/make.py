#!/usr/bin/env python3
"""Writes the MATLAB and NumPy fixtures in this folder. Needs SciPy and h5py.

The files hold the same 6 samples. Feature j of sample i in view v, all
counted from 0, is 100 v + 10 i + j + 1. The views have 2 and 3 features, and
the labels are 1, 2, 3, 1, 2, 3. Where views are missing, sample 1 lacks the
first and samples 3 and 4 lack the second.
"""
import os
from pathlib import Path

import h5py
import numpy as np
from scipy.io import savemat
from scipy.sparse import csc_matrix, save_npz

os.chdir(Path(__file__).parent)


def view(v, features):
    return 100.0 * v + 10 * np.arange(6)[:, None] + np.arange(features) + 1


def cell(*items, column=False):
    c = np.empty((1, len(items)), object)
    for i, item in enumerate(items):
        c[0, i] = item
    return c.T if column else c


def holed(fill):
    return [np.where(present[:, [v]] == 1, x, fill) for v, x in enumerate((a, b))]


def mat(name, compress=True, **variables):
    savemat(name + ".mat", variables, do_compression=compress)


a, b = view(0, 2), view(1, 3)
y = np.array([1, 2, 3, 1, 2, 3], np.uint8)[:, None]
words = ["é", "two", "三"] * 2
onehot = np.eye(3)[y[:, 0] - 1]
present = np.array([[1, 1], [0, 1], [1, 1], [1, 0], [1, 0], [1, 1]], np.uint8)
index = cell(*(np.flatnonzero(p)[:, None] + 1 for p in present.T))
(a0, b0), (a_nan, b_nan) = holed(0), holed(np.nan)

mat("cell", data=cell(a.astype(np.uint8), b.astype(np.int16), column=True), labels=y)
mat("uncompressed", compress=False, fea=cell(a.astype(np.float32), b), gnd=y.T.astype(float))
mat("turned", data=cell(a.T, b), truelabel=cell(y.T, y.T))
mat("sparse", compress=False, X=cell(csc_matrix(a), csc_matrix(b.T)), Y=y)
mat("numbered", X2=a, X10=b, gt=onehot.T, seed=7)
mat("struct", compress=False, study={"X": cell(a, b), "classLabel": y})
mat("matrix", data=a, labels=onehot)
mat("text_cells", compress=False, X=cell(a, b), y=cell(*words, column=True))
mat("text_rows", X=cell(a, b), y=np.array(words))
mat("square", X=cell(a.T, view(1, 6).T), y=y)
mat("ind", V1=a0, V2=b0, ind=present, label=y)
mat("index", data=cell(a_nan.T, b_nan.T), index=index, MissingStatus=present[::-1], truelabel=y)
mat("masks", data=cell(a, b), truth=y, miss10=cell(np.ones((6, 2)), present), gone=1 - present.T)
mat("mask_of_absent", X=cell(a0, b0), y=y, mask=1 - present)
mat("unusual_names", colour=a, texture=b, kind=y, sample_id=np.arange(11, 17))
mat("two_candidates", X=cell(a, b), data=cell(b, a), y=y)
mat("labels_disagree", X=cell(a, b), truelabel=cell(y, y[::-1]))
mat("unequal", X=cell(a, b[:5]), y=y)
mat("infinite", X=cell(a, np.where(b == 123, np.inf, b)), y=y)
mat("unreadable", X=cell(a * 1j, np.zeros((6, 2, 2))), y=y)
mat("grid", X=np.vstack([cell(a, b), cell(a, b)]), y=y)
mat("huge_sparse", X=csc_matrix((10**9, 100)))
savemat("version4.mat", {"X": a, "y": y}, format="4")

np.savez("groups.npz", X=np.arange(8.0).reshape(4, 2), y=[0, 1, 0, 1], donor=["k", "k", "l", "m"],
         run=[1, 2, np.nan, 2])
np.savez("named.npz", colour=a.astype(np.float32), texture=np.asfortranarray(b), labels=y[:, 0])
np.savez_compressed("compressed.npz", X1=a.astype(">i4"), X2=b.astype(np.float16), y=np.array(words), ids=np.array(list("abcdef"), "S"))
np.savez("pickled.npz", X=cell(a, b), y=y)
np.savez("turned.npz", X1=a, X2=b.T, y=y)
np.savez("split.npz", X_train=a, X_test=a, y=y)
save_npz("scipy_sparse.npz", csc_matrix(a))
os.makedirs("arrays", exist_ok=True)
np.save("arrays/a.npy", np.asfortranarray(a_nan.astype(np.float32)))
np.save("arrays/b.npy", b_nan)
np.save("arrays/labels.npy", y[:, 0].astype(np.int64))

# Version 7.3 is HDF5 behind a MATLAB header, with transposed arrays and cells as references.
with h5py.File("version73.mat", "w", userblock_size=512) as f:

    def terminated(text):  # libmatio drops the last character otherwise
        return np.array(text, f"S{len(text) + 1}")

    def put(name, values, kind):
        d = f.create_dataset(name, data=values)
        d.attrs["MATLAB_class"] = terminated(kind)
        return d

    s, group = csc_matrix(b), f.create_group("#refs#/b")
    group.attrs["MATLAB_class"], group.attrs["MATLAB_sparse"] = terminated("double"), np.uint64(6)
    group["data"], group["ir"], group["jc"] = s.data, s.indices.astype(np.uint64), s.indptr.astype(np.uint64)
    put("X", np.array([[put("#refs#/a", a.T, "double").ref, group.ref]], h5py.ref_dtype), "cell")
    put("Y", y.T, "uint8")
    put("note", np.array([[ord(c)] for c in "hi"], np.uint16), "char").attrs["MATLAB_int_decode"] = np.int32(2)
with open("version73.mat", "r+b") as f:
    f.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\x00\x02IM")

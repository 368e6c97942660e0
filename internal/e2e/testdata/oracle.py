"""Checks PCA, transform and predict against scikit-learn and NumPy, through files that they write."""

import csv
import json
import os
import subprocess

import numpy as np
import scipy.io
import scipy.sparse
from sklearn.datasets import load_digits, load_wine
from sklearn.decomposition import PCA
from sklearn.preprocessing import StandardScaler


def dprg(line):
    subprocess.run([os.environ["DPRG_MPI"], *line.split()], check=True)


def check_pca(path, data, flag):
    dprg(f"pca --agents 3 --data {path} {flag} --tol 1e-10 --out model --overwrite")
    dprg(f"transform --model model --data {path} --out scores.npy")
    dprg(f"transform --model model --data {path} --out scores.csv")
    if flag == "--standardize":
        data = StandardScaler().fit_transform(data)
    truth = PCA(5, svd_solver="full").fit(data)
    summary, x = json.load(open("model/summary.json")), np.load("model/x.npy")
    signs = np.sign(np.sum(x * truth.components_.T, axis=0))
    np.testing.assert_allclose(x * signs, truth.components_.T, rtol=0, atol=1e-8)
    np.testing.assert_allclose(summary["explained_variance"], truth.explained_variance_, rtol=1e-8)
    np.testing.assert_allclose(summary["explained_variance_ratio"], truth.explained_variance_ratio_, rtol=1e-8)
    np.testing.assert_allclose(np.load("scores.npy") * signs, truth.transform(data), atol=1e-6)
    np.testing.assert_array_equal(np.loadtxt("scores.csv", delimiter=",", skiprows=1), np.load("scores.npy"))


def check_completion(flags):
    random = np.random.default_rng(1)
    full = random.normal(size=(30, 2)) @ random.normal(size=(2, 40)) + 3 * ("--biases" in flags)
    users, films = [f"user {k}" for k in range(29)] + ["=1+1"], ["007", "7", "100000", *map(str, range(10, 47))]
    seen = random.random(full.shape) < 0.6
    test = [(users[i], films[j], full[i, j]) for i, j in zip(*np.nonzero(~seen))]
    test += [("stranger", "007", 1.0), ("stranger", "new", 1.0)]
    train = [(users[i], films[j], full[i, j]) for i, j in zip(*np.nonzero(seen))]
    for name, rows in (("train", train), ("test", test)):
        with open(name, "w") as file:
            csv.writer(file).writerows(rows)
    dprg(f"lrmc --agents 3 -r 2 --data train --test test {flags} --out model --overwrite")
    dprg("predict --model model --data test --out predicted.csv")

    def text(cell):
        return cell[2:-1] if cell.startswith('="') else cell

    def table(path):
        rows = list(csv.reader(open(path)))[1:]
        assert not any(cell in ("007", "=1+1") for row in rows for cell in row), "a spreadsheet would alter an id"
        return {tuple(map(text, row[:-1])): float(row[-1]) for row in rows}

    summary, predicted = json.load(open("model/summary.json")), table("predicted.csv")
    assert list(predicted) == [row[:2] for row in test]
    misses = np.array(list(predicted.values())) - [row[2] for row in test]
    np.testing.assert_allclose(summary["test_rmse"], np.sqrt(np.mean(misses**2)), rtol=1e-12)
    np.testing.assert_allclose(predicted["stranger", "new"], full[seen].mean())
    rows, columns = table("model/rows.csv"), table("model/columns.csv")
    product = np.load("model/x.npy") @ np.load("model/V.npy")
    if "--transpose" in flags:
        rows, columns, product = columns, rows, product.T
    if "--biases" in flags:
        product += full[seen].mean() + np.add.outer(list(rows.values()), list(columns.values()))
        product = product.clip(full[seen].min(), full[seen].max())
        np.testing.assert_allclose(predicted["stranger", "007"], full[seen].mean() + columns["007", ])
    else:
        np.testing.assert_allclose(misses[:-2], 0, atol=1e-6)
    for user, film, _ in test[:-2]:
        place = list(rows).index((user,)), list(columns).index((film,))
        np.testing.assert_allclose(predicted[user, film], product[place])


digits, wine = load_digits().data, load_wine().data
np.save("digits.npy", digits.astype(np.uint8))
scipy.io.mmwrite("digits.mtx", scipy.sparse.coo_matrix(digits))
np.savetxt("wine.csv", wine, delimiter=",")
for option in ("--center", "--standardize"):
    for source, values in (("digits.npy", digits), ("digits.mtx", digits), ("wine.csv", wine)):
        check_pca(source, values, option)
for options in ("", "--transpose --split shuffle", "--biases --transpose"):
    check_completion(options)

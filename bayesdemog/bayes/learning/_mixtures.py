"""Gaussian mixtures, fitted by EM to weighted rows."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space, solve_triangular
from scipy.special import softmax

from ...core._arrays import Floats


def log_normal(rows: Floats, mean: Floats | float, root: Floats) -> Floats:
    white = solve_triangular(root, (rows - mean).T, lower=True)
    return -(white**2).sum(axis=0) / 2 - np.log(np.diag(root)).sum()


def _scatter(rows: Floats, weights: Floats) -> Floats:
    return (rows.T * weights) @ rows


def _root(covariance: Floats, ridge: float) -> Floats:
    # Countries are few, so correlations fitted to them hold less well in the next one: shrink them.
    return np.linalg.cholesky(covariance + ridge * np.diag(np.diag(covariance)))


@dataclass(frozen=True)
class Kinds:
    means: Floats
    roots: Floats
    shares: Floats

    def log_likelihood(self, rows: Floats) -> Floats:
        return np.column_stack([log_normal(rows, *kind) for kind in zip(self.means, self.roots, strict=True)])

    def membership(self, rows: Floats) -> Floats:
        return softmax(self.log_likelihood(rows) + np.log(self.shares), axis=1)


def fit_kinds(rows: Floats, weights: Floats, count: int, pooling: float, ridge: Floats) -> Kinds:
    """Kinds of row. Each covariance is pulled towards the pooled one, with the weight of `pooling` rows."""
    # Start from slices along the first principal component, so that no seed is needed.
    standard = (rows - rows.mean(axis=0)) / rows.std(axis=0)
    order = np.argsort(standard @ np.linalg.svd(standard, full_matrices=False)[2][0], kind="stable")
    membership = np.zeros((len(rows), count))
    membership[order, (count * weights[order].cumsum() / (weights.sum() + 1e-9)).astype(int)] = 1
    for _ in range(40):
        mass = membership.T * weights
        sizes = mass.sum(axis=1)
        means = mass @ rows / sizes[:, None]
        scatters = np.array([_scatter(rows - mean, own) for mean, own in zip(means, mass, strict=True)])
        pooled = scatters.sum(axis=0) / sizes.sum()
        covariances = (scatters + pooling * pooled) / (sizes + pooling)[:, None, None]
        kinds = Kinds(means, np.array([_root(own, ridge) for own in covariances]), sizes / sizes.sum())
        membership = kinds.membership(rows)
    return kinds


@dataclass(frozen=True)
class Scales:
    """Rows of several sizes. The children's part of a row has a further surprise, of a size of its own."""

    means: Floats  # (size, column)
    roots: Floats  # (size, column, column), without the surprise
    child_root: Floats  # (column, direction): a surprise of size 1
    log_likelihood: Floats  # (row, size)
    surprises: Floats  # (row, direction), of unit variance


def fit_scales(
    rows: Floats, weights: Floats, children: Floats, shares: Floats, pooling: float, ridge: float, passes=30
) -> Scales:
    """Sizes that start as `scales` times one pattern, and depart from it as far as `pooling` lets them.

    `children` has orthonormal columns. A row's size is told by its other directions alone, since a census
    cannot tell missed children from a fall in births.
    """
    others = null_space(children.T)
    rest = rows @ others
    size = np.sqrt(((rest / np.abs(rest).mean(axis=0)) ** 2).mean(axis=1))
    order = np.argsort(size, kind="stable")
    rank = weights[order].cumsum() / weights.sum()
    membership = np.zeros((len(rows), len(shares)))
    membership[order, np.searchsorted(np.cumsum(shares)[:-1], rank)] = 1
    scales = (membership.T * weights) @ size / (weights @ membership)
    for _ in range(passes):
        mass = membership.T * weights
        sizes = mass.sum(axis=1)
        pattern = ((1 / scales) @ mass) @ rows / sizes.sum()
        means = (mass @ rows + pooling * np.outer(scales, pattern)) / (sizes + pooling)[:, None]
        scatters = np.array([_scatter(rows - mean, own) for mean, own in zip(means, mass, strict=True)])
        pooled = (scatters / scales[:, None, None] ** 2).sum(axis=0) / sizes.sum()
        relative = np.linalg.solve(others.T @ pooled @ others + 1e-9 * np.eye(rest.shape[1]), others.T @ scatters @ others)
        scales = np.sqrt(np.trace(relative, axis1=1, axis2=2) / (sizes * rest.shape[1]))
        covariances = (scatters + pooling * scales[:, None, None] ** 2 * pooled) / (sizes + pooling)[:, None, None]
        covariances = np.array([own + ridge * np.diag(np.diag(own)) for own in covariances])
        roots = np.linalg.cholesky(others.T @ covariances @ others)
        likelihood = np.column_stack([log_normal(rest, *own) for own in zip(means @ others, roots, strict=True)])
        membership = softmax(likelihood + np.log(sizes), axis=1)

    # Children's part given the others: the regression is each size's own, and the residual is pooled.
    slopes = np.linalg.solve(roots @ roots.mT, others.T @ covariances @ children)
    residuals = (rows - means[:, None]) @ (children - others @ slopes)
    residual = (membership.T[..., None] * residuals).sum(axis=0)
    child = np.linalg.cholesky(_scatter(residual, weights) / weights.sum())
    full = np.pad((others + children @ slopes.mT) @ roots, ((0, 0), (0, 0), (0, children.shape[1])))
    return Scales(means, full, children @ child, likelihood, solve_triangular(child, residual.T, lower=True).T)

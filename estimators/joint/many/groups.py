"""Finding groups of columns that are nearly independent of each other.

Two columns are linked if their normal scores are correlated, or the sizes of those, or if their extremes meet too
often. Linked columns are then taken as one, by their mean score, since weak links may add up to a clear one.
"""

import numpy as np

from tailproof.asymptotics.joint_settings import JointSettings
from tailproof.core.types import Flags, Floats, Integers
from tailproof.estimators.data.ranks import descending_ranks
from tailproof.estimators.inference.scores import rank_scores, tails_of

_TAILS = 0.25 ** np.arange(2, 8)  # beyond which meetings are counted
_FEWEST_ROWS = 5  # beyond such a tail probability


def _correlations(columns: Floats) -> Floats:
    centred = columns - columns.mean(axis=1, keepdims=True)
    centred /= np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), np.finfo(float).tiny)
    return centred @ centred.T


def _meeting_p_values(is_extreme: Flags, inflation: Floats, settings: JointSettings) -> Floats:
    """Return the Poisson chance of each pair's joint extremes or more, if their columns are nearly independent."""
    from scipy import special

    marks = is_extreme.astype(np.float32)
    together = (marks @ marks.T).astype(float)
    alone = together.diagonal()
    expected = np.outer(alone, alone) / marks.shape[1] * (1 + settings.group_excess)
    return np.where(together > 0, special.gammainc(np.maximum(together, 1) / inflation, expected / inflation), 1)


def _links(ranks: Floats, inflations: Floats, settings: JointSettings) -> Flags:
    """Mark the pairs that depend on each other, with Bonferroni's allowance for all the tests."""
    count, n = ranks.shape
    inflation = 2 / np.add.outer(1 / inflations, 1 / inflations)
    scores = rank_scores(ranks)
    correlations = _correlations(scores)
    beyond_slight = (np.abs(each) - settings.group_correlation for each in (correlations, _correlations(abs(scores))))
    p_values = [2 * tails_of(each * np.sqrt(n / inflation)) for each in beyond_slight]
    p_values += [_meeting_p_values(ranks <= rows, inflation, settings) for rows in n * _TAILS if rows >= _FEWEST_ROWS]
    is_pair = ~np.eye(count, dtype=bool)
    links = np.min(p_values, axis=0) * len(p_values) * is_pair.sum() / 2 < settings.group_surprise
    if links[is_pair].any():
        return links
    error = np.sqrt(2 * inflation[is_pair].mean() / n / is_pair.sum())
    of_all = tails_of((correlations[is_pair].mean() - settings.group_correlation) / error)
    return np.full(links.shape, of_all * len(p_values) < settings.group_surprise)


def group_labels(ranks: Floats, inflations: Floats, settings: JointSettings) -> Integers:
    """Return the group of each column (rows). `inflations` is how far each one's memory raises a count's variance."""
    from scipy.sparse.csgraph import connected_components

    scores = rank_scores(ranks)
    labels = np.arange(len(ranks))
    of_groups = inflations
    while len(ranks) > 1:
        count, merged = connected_components(_links(ranks, of_groups, settings), directed=False)
        if count == len(ranks):
            break
        labels = merged[labels]
        ranks = np.array(descending_ranks([scores[labels == group].sum(axis=0) for group in range(count)]))
        of_groups = np.array([inflations[labels == group].max() for group in range(count)])
    return labels

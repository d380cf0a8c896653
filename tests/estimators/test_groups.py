"""So many of many columns, their independent groups, and the answers that they share with a pair."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailproof as tp


def two_books(n, random):
    """Three lines with a heavy factor, two with a normal one, and one that stands alone."""
    heavy = random.standard_t(4, (n, 1)) + random.normal(size=(n, 3))
    light = random.normal(size=(n, 1)) + random.normal(size=(n, 2))
    return pd.DataFrame(np.c_[heavy, light, random.normal(size=n)], columns=list("abcdef"))


DATA = two_books(3000, np.random.default_rng(0))


@pytest.fixture(scope="module")
def fit():
    return tp.joint_tail(DATA)


def test_the_groups_are_found_and_shown(fit):
    assert fit.groups == (("a", "b", "c"), ("d", "e"), ("f",))
    assert "a, b, c" in fit.summary() and "3, nearly independent" in fit.summary()


def test_columns_that_share_only_their_scale_are_one_group():
    random = np.random.default_rng(0)
    assert len(tp.joint_tail(random.normal(size=(3000, 3)) * random.lognormal(0, 0.4, (3000, 1))).groups) == 1


def test_independent_columns_have_binomial_chances():
    fit = tp.joint_tail(np.random.default_rng(0).normal(size=(2000, 8)))
    assert fit.probability(levels=0.99, at_least=5).value == pytest.approx(stats.binom.sf(4, 8, 0.01))


def test_the_chances_of_groups_multiply_and_a_pair_keeps_its_own_fit(fit):
    parts = [fit.probability(levels=dict.fromkeys(group, 0.999)).value for group in fit.groups]
    assert fit.probability(levels=0.999).value == pytest.approx(np.prod(parts))
    assert parts[1] == pytest.approx(tp.joint_tail(DATA[["d", "e"]]).probability(levels=(0.999, 0.999)).value)


@pytest.mark.parametrize("level", [0.9, 0.999, 1 - 1e-6])
def test_a_set_is_never_likelier_than_a_subset_or_a_pair_fitted_alone(fit, level):
    sets = [names for size in (1, 2, 3, 4) for names in combinations("abcd", size)]
    chances = {names: fit.probability(levels=dict.fromkeys(names, level)).value for names in sets}
    assert all(chances[more] <= chances[fewer] for more in sets for fewer in sets if set(fewer) < set(more))
    for pair in combinations("abc", 2):
        alone = tp.joint_tail(DATA[list(pair)]).probability(levels=(level, level)).value
        assert chances["a", "b", "c"] <= alone * (1 + 1e-9)


def test_so_many_columns_run_from_either_to_all_and_agree_with_the_counts(fit):
    found = [fit.probability(levels=0.95, at_least=count) for count in range(1, 7)]
    assert (np.diff([each.value for each in found]) < 0).all() and all(each.agrees for each in found)
    assert found[0].value == fit.probability(levels=0.95, event="either").value
    assert found[-1].value == fit.probability(levels=(0.95,) * 6).value
    assert found[2].observed == np.count_nonzero((DATA.rank(ascending=False) <= 150).sum(axis=1) >= 3)
    assert [each.event for each in found[::5]] + [found[2].event] == ["either", "both", "at_least"]


def test_the_order_of_rows_and_columns_changes_nothing(fit):
    turned = tp.joint_tail(DATA.iloc[::-1, ::-1])
    assert turned.probability(levels=0.999, at_least=3).value == pytest.approx(
        fit.probability(levels=0.999, at_least=3).value
    )


def test_samples_and_regions_have_the_chances_of_the_fit(fit):
    chance = fit.probability(thresholds=2.5, at_least=3).value
    region = fit.probability_of(lambda *columns: np.sum(np.greater(columns, 2.5), axis=0) >= 3)
    assert region.value == pytest.approx(chance, abs=4 * region.sampling_error)
    rows = fit.sample(200_000)
    assert ((rows > 2.5).sum(axis=1) >= 3).mean() == pytest.approx(
        chance, abs=4 * np.sqrt(chance / len(rows)) + 0.01 * chance
    )


def test_a_stress_moves_only_its_own_group(fit):
    linked, apart = (fit.conditional_quantile(0.9, given="b", of=name) for name in "cd")
    assert linked.delta_interval().low > 0 and apart.value == pytest.approx(apart.alone, abs=0.01)
    rows = fit.sample(20_000, given="b")
    mean = fit.marginal_expected_shortfall(given="b", of="c")
    assert rows.c.mean() == pytest.approx(mean.value, abs=mean.confidence_interval().standard_error)


def test_the_heavy_group_has_most_of_the_shortfall(fit):
    population = two_books(1_000_000, np.random.default_rng(1)).sum(axis=1)
    shortfall = fit.expected_shortfall(0.999)
    low, high = shortfall.confidence_interval(0.99)
    assert low < population.nlargest(1000).mean() < high
    assert min(shortfall.shares[name] for name in "abc") > max(shortfall.shares[name] for name in "def")


def test_a_chance_far_beyond_the_record_is_warned_of(fit):
    with pytest.warns(tp.TailproofWarning, match="far beyond 3,000 rows"):
        fit.probability(levels=0.999)


def test_a_region_at_the_other_end_is_warned_of(fit):
    with pytest.warns(tp.TailproofWarning, match="other end of a, b and c"):
        fit.probability_of(lambda a, b, c, *_: a + b + c < -15)


def test_events_of_so_many_columns_agree_with_the_record():
    smooth = DATA.rolling(3).mean().dropna()
    events = tp.joint_tail(smooth, times=pd.date_range("2000", periods=len(smooth))).events(
        levels=0.95, at_least=3, gap="3d"
    )
    assert events.agrees and events.observed > 10 and events.rows_per_event > 1.3


@pytest.mark.slow
def test_the_fifty_sites_fall_into_their_five_groups(shared):
    table = pd.read_csv(shared / "data" / "utopula.csv.gz")
    fit = tp.joint_tail(table)
    assert sorted(map(len, fit.groups)) == [8, 8, 9, 12, 13]
    for group in fit.groups:
        assert fit.probability(levels=dict.fromkeys(group, 0.96)).agrees


@pytest.mark.slow
def test_coverage_for_three_of_many():
    population = two_books(2_000_000, np.random.default_rng(1))
    threshold = np.quantile(np.sort(population, axis=1)[:, -3], 1 - 1 / 2000)
    samples = 30
    fits = (tp.joint_tail(two_books(5000, np.random.default_rng([2, seed]))) for seed in range(samples))
    intervals = [fit.probability(thresholds=threshold, at_least=3).confidence_interval() for fit in fits]
    assert np.mean([low <= 1 / 2000 <= high for low, high in intervals]) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / samples)

"""The library of copulas: its committed tables against the models, and its derived etas against their tails."""

from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, special

from tailproof.asymptotics import generated
from tailproof.asymptotics.library import generate, grid, tables
from tailproof.asymptotics.library.members import Member, Population, members, ray_exponent
from tailproof.models import AsymmetricLogistic, Clayton, Frank, Independence, Logistic, Normal, Student, Survival


@pytest.fixture(scope="module")
def listed():
    return members()


def corners(member):
    return tables.all_cell_chances()[::-1, ::-1, member].cumsum(0, dtype=float).cumsum(1)[::-1, ::-1]


def first_of(kind):
    return int(np.argmax(tables.facts()["kind"] == tables.KINDS.index(kind)))


def test_the_committed_facts_are_fresh_and_the_tables_small(listed):
    for name in tables.FACTS.names:
        np.testing.assert_allclose(tables.facts()[name], generate.facts_of(listed)[name], rtol=1e-9)
    assert 1e6 < sum(file.stat().st_size for file in Path(generated.__file__).parent.glob("*.npy")) <= 10_000_000


@pytest.mark.parametrize("kind", tables.KINDS)
def test_the_committed_tables_are_fresh(listed, kind):
    for place in first_of(kind) + np.array([3, 250]):
        member = listed[place]
        splines = {each.copula: generate.Interpolated.of(each.copula) for each in (member.first, member.second)}
        fresh = generate.log_densities(member, splines) * tables.LOG_DENSITY_UNIT
        stored = np.log(tables.all_cell_chances()[..., place] / np.outer(grid.WIDTHS, grid.WIDTHS))
        np.testing.assert_allclose(stored, fresh, atol=2 * tables.LOG_DENSITY_UNIT)


def test_single_members_are_the_models(listed):
    bands = [3, 8, 14, 19]
    levels = np.meshgrid(1 - grid.TAILS[bands], 1 - grid.TAILS[bands], indexing="ij")
    for place in range(0, first_of("same_margins"), 23):
        expected = listed[place].first.copula.survival(*levels)
        found = corners(place)[np.ix_(bands, bands)]
        np.testing.assert_allclose(found, expected, rtol=0.02, atol=1e-20, err_msg=repr(listed[place]))


@pytest.mark.parametrize("kind", tables.KINDS[1:])
def test_a_mixture_is_the_copula_of_its_two_populations(listed, kind):
    rows, random = 200_000, np.random.default_rng(0)
    place = first_of(kind) + 5
    member = listed[place]
    first, second = (
        each.shifts + each.scales * special.ndtri(each.copula.sample(rows, random))
        for each in (member.first, member.second)
    )
    values = np.where(random.random((rows, 1)) < member.share, second, first)
    for bands in ((3, 3), (13, 7), (7, 13)):
        beyond = values > np.quantile(values, 1 - grid.TAILS[list(bands)], axis=0).diagonal()
        expected = rows * corners(place)[bands]
        assert abs(np.count_nonzero(beyond.all(axis=1)) - expected) < 4 * np.sqrt(expected)


def test_every_member_has_nearly_uniform_margins():
    cells = tables.all_cell_chances()
    errors = np.abs(np.log([cells.sum(axis=axis) / grid.WIDTHS[:, None] for axis in (0, 1)]))
    assert np.quantile(errors.max(axis=(0, 1)), 0.95) < 0.03


@pytest.mark.parametrize(
    "copula",
    [
        Independence(),
        Frank(-3),
        Clayton(2),
        Normal(-0.4),
        Normal(0.5),
        Normal(0.9),
        Student(3, 0.2),
        Logistic(0.7),
        Survival(AsymmetricLogistic(0.4, 0.3, 0.8)),
    ],
    ids=repr,
)
@pytest.mark.parametrize("ray", [(1, 1), (1, 2), (1.5, 1)])
def test_a_ray_exponent_is_the_slope_of_the_far_tail(copula, ray):
    depths = np.array([40.0, 45.0])
    logs = np.log(copula._corner(*np.exp(-np.outer(ray, depths))))
    assert ray_exponent(copula, *ray) == pytest.approx(-np.diff(logs)[0] / 5, rel=0.03)


@pytest.mark.parametrize(
    ("scales", "eta"),
    [((1, 1), 1), ((2, 3), 0.75), ((0.5, 0.5), 1), ((np.sqrt(2), 0.5), 1 / 2)],
    ids=["like margins", "larger in both", "smaller in both", "larger in one"],
)
def test_the_eta_of_a_mixture_is_that_of_the_population_that_makes_the_joint_tail(scales, eta):
    member = Member(
        "larger_in_both", Population("logistic", Logistic(0.5)), Population("normal", Normal(0.5), scales=scales), 0.1
    )
    assert member.eta == pytest.approx(eta)


@pytest.mark.parametrize("scales", [(1.3, 0.8), (1.2, 1.1), (1.05, 0.6)])
def test_a_mixtures_eta_is_the_slope_of_its_far_diagonal(scales):
    first, second, share = Survival(Logistic(0.4)), Survival(AsymmetricLogistic(0.5, 0.6, 0.9)), 0.3

    def score(scale, depth):
        def excess(z):
            return np.log((1 - share) * special.ndtr(-z) + share * special.ndtr(-z / scale)) + depth

        return optimize.brentq(excess, 0, 30)

    def log_diagonal(depth):
        scores = np.array([score(scale, depth) for scale in scales])
        of_first, of_second = first._corner(*special.ndtr(-scores)), second._corner(*special.ndtr(-scores / scales))
        return np.log((1 - share) * of_first + share * of_second)

    populations = Population("inverted_logistic", first), Population("inverted_logistic", second, scales=scales)
    slope = (log_diagonal(100) - log_diagonal(110)) / 10
    assert Member("larger_in_one", *populations, share).eta == pytest.approx(1 / slope, rel=0.01)

"""The cache of compiled code, and running without the compiler."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

import tailproof as tp
from tailproof.estimators.compiled import blocks, epd_divergence, epd_newton, rank_effect, simd
from tailproof.estimators.compiled.digest import digest


@pytest.mark.parametrize(
    ("kernel", "module", "name", "value"),
    [
        (epd_newton.fit_thresholds, epd_newton, "CONVERGED", 1),
        (rank_effect.sum_variances, rank_effect, "TIE_TOLERANCE", 1e-9),
        (epd_newton.fit_thresholds, blocks, "_POSITIONS", np.zeros(12)),
        (epd_newton.fit_thresholds, simd, "_LOG2", 0.7),
        (epd_newton.fit_thresholds, simd, "_to_bits", simd._from_bits),
        (epd_newton.fit_thresholds, epd_divergence, "_data_terms", epd_divergence._model_terms),
    ],
)
def test_the_caches_name_changes_with_anything_the_kernel_reaches(monkeypatch, kernel, module, name, value):
    before = digest(kernel.py_func)
    assert kernel.py_func.__qualname__.endswith(before)
    monkeypatch.setattr(module, name, value)
    assert digest(kernel.py_func) != before


def test_the_caches_name_follows_the_loaded_code_and_is_the_same_in_every_process():
    def name(before):
        code = (
            f"{before}\nfrom tailproof.estimators.compiled.epd_newton import fit_thresholds as f; print(f.__qualname__)"
        )
        return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.strip()

    older = "from tailproof.asymptotics.generated import epd; epd.integrand_decay = lambda eta, alpha: eta"
    assert name("") == epd_newton.fit_thresholds.__qualname__ != name(older)


def test_without_the_compiler_the_results_are_the_same():
    code = """
import json, warnings, tailproof as tp
warnings.simplefilter("error", RuntimeWarning)
data = tp.models.ShiftedOutliers(tp.models.Logistic(0.7), 0.02).sample(200, 0).round(2)
methods = ("epd", "epd-linear", "hill", "moment", "exponential", "regression")
paths = [tp.tail_dependence_path(*data.T, m=[12, 60], method=method) for method in methods]
found = [path.confidence_interval().high.tolist() for path in paths]
for method in ("kernel", "robust"):
    found.append(tp.stable_tail_dependence(data, (1, 1), m=[30, 31], method=method).value.tolist())
found += [[tp.extremal_coefficient(data).value] * 2]
print(json.dumps(found))
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert run.returncode == 0, run.stderr.decode()
    names = {"tp": tp}
    exec(code, names)
    np.testing.assert_allclose(json.loads(run.stdout), names["found"], rtol=1e-6)

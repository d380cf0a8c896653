"""Results that are formulas."""

import html
from collections.abc import Mapping

import sympy as sp

from tailproof.core.display import Result, TableColumns, View


class FormulaResult(Result):
    """A subclass gives `_title`, `_formulas` and `_headline`. A notebook typesets the LaTeX."""

    def _title(self) -> str:
        raise NotImplementedError

    def _formulas(self) -> Mapping[str, sp.Basic]:
        raise NotImplementedError

    def _remarks(self) -> tuple[str, ...]:
        return ()

    def _view(self) -> View:
        return View(self._title(), list(self._formulas().items()), notes=self._remarks())

    def _table(self) -> TableColumns:
        return {"name": list(self._formulas()), "formula": list(self._formulas().values())}

    def _repr_latex_(self) -> str:
        rows = (rf"\text{{{name}}} &= {sp.latex(formula)}" for name, formula in self._formulas().items())
        remarks = "".join(f" ({remark})" for remark in self._remarks())
        return r"$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$" + remarks

    def _repr_html_(self) -> str:
        return f"{View(self._title()).html()}<p>{html.escape(self._repr_latex_())}</p>"

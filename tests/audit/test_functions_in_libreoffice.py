"""Each function of a formula, as it is written to a workbook, gives in LibreOffice what it gives here."""

import io
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from office import recalculated

from clearledger.adapters.audit.formulas.grid import PLAIN, Formula, Grid, Parameters, workbook
from clearledger.adapters.audit.formulas.translation import Translator
from clearledger.domain.formulas.formula import Formula as RuleFormula
from clearledger.domain.formulas.functions import FUNCTIONS, OTHER_NAMES

TEXTS = [
    *(f"{name}(peaks)" for name in ("AVERAGE", "MEDIAN", "MAX", "MIN", "SUM", "COUNT", "STDEV", "STDEVP")),
    *(f"{name}(peaks, 700, TOP(peaks, 2))" for name in ("AVERAGE", "MEDIAN", "COUNT", "STDEV.S", "STDEV.P")),
    *(f"PERCENTILE(peaks, {share})" for share in ("0", "0.37", "90%", "1")),
    "PERCENTILE.INC(LAST(peaks, 4), 1 / 3)",
    "LARGE(peaks, 1)",
    "LARGE(peaks, CEILING(COUNT(peaks) / 2, 1))",
    "SQRT(MAX(peaks))",
    "ABS(MIN(peaks) - MAX(peaks))",
    *(f"ABS(ROUND({sign}SUM(peaks), {places}))" for sign in "+-" for places in ("1", "0", "-2", "1.9")),
    *(
        f"ABS(CEILING({number}, {step}))"
        for number, step in (("SUM(peaks)", 250), ("-SUM(peaks)", 7), (-9, -4), (3, 0))
    ),
    "SUM(TOP(LAST(peaks, 5), 2.9))",
    "SUM(LAST(TOP(peaks, 5), 2))",
    "SUM(IF(COUNT(peaks) > 5, LAST(peaks, 3), TOP(peaks, 1)))",
    "IF((MAX(peaks) >= 500) = 1, 1 / 3, 2) * -(-deviations) + (1 <> 2)",
]


def test_libreoffice_agrees():
    names = [*FUNCTIONS, *OTHER_NAMES, "IF"]
    assert [name for name in names if not any(f"{name}(" in text for text in TEXTS)] == []
    chance = Random(601)
    with workbook(data := io.BytesIO()) as book:
        results = Grid(book, "results", {"formula": PLAIN, "ours": PLAIN, "theirs": PLAIN})
        inputs = Grid(book, "inputs", {"peak": PLAIN})
        translator = Translator(book, Parameters(book))
        for length in (1, 2, 6, 21):
            cents = [chance.randint(0, 100_000) for _ in range(length)]
            first = inputs.row + 1
            for each in cents:
                inputs.add(Fraction(each, 100))
                # A day that does not count is empty text.
                inputs.add(Formula('""'))
            for text in TEXTS:
                formula = RuleFormula("a formula", text, {"deviations": Fraction(3)})
                live = translator.live(formula, {"peaks": inputs.since("peak", first)}, str(length))
                results.add(text, formula.value({"peaks": cents}, length), Formula(live))
    Path("functions.xlsx").write_bytes(data.getvalue())
    (found,) = recalculated("functions.xlsx")
    assert len(found) == 4 * len(TEXTS)
    assert [row for row in found if row["theirs"] != pytest.approx(row["ours"], rel=1e-12)] == []

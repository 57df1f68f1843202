"""Which ids are two spellings of one, and which really differ."""

import random
from itertools import product

import pytest

from clearledger.commands.sheets.labels import is_total, subtotal_of
from clearledger.domain.values.lookalikes import lookalike_pairs

ALIKE = [
    ("Crash", "crash"),
    ("Cedar Group", "CEDAR  GROUP"),
    ("Cedar Group", "CedarGroup"),
    ("Cedar, Inc.", "Cedar Inc"),
    ("rates_up", "Rates-Up"),
    ("00005", "5"),
    ("5", "5.0"),
    ("005", "'005"),
    ("1,000", "1000"),
    ("M01-C", "M1 C"),
    ("M-01", "M01"),
    ("A-1-2", "A_01_02"),
    ("141-0001", "141-1"),
    ("123-456", "123456"),
    ("Rates +100", "rates 100"),
    ("Rates -100", "Rates-100"),
    ("Rates -100", "Rates \u2212100"),
    ("Down 0.5%", "Down .5"),
    ("Cedar\u00a0Group", "Cedar Group"),
    ("Ced\u200bar", "Cedar"),
    ("Cedar\u3164", "Cedar"),
    ("\uff2d\uff10\uff11", "M01"),
    ("\u041c01", "M01"),
    ("M01\u2013C", "M01-C"),
    ("O\u2019Neil", "O'Neil"),
    ("Société", "SOCIETE"),
    ("Москва", "Москва".upper()),
]
DIFFERENT = [
    ("A-1-2", "A-12"),
    ("1-11", "11-1"),
    ("1.5", "15"),
    ("1.5", "1.05"),
    ("1.1", "1.10"),
    ("10", "1"),
    ("M10", "M01"),
    ("M0", "M"),
    ("Rates +100", "Rates -100"),
    ("Rates+100", "Rates-100"),
    ("Rates 100", "Rates -100"),
    ("rates_100", "rates_-100"),
    ("-5", "5"),
    ("Eq -10 +5", "Eq -10 -5"),
    ("Eq-10+5", "Eq-10-5"),
    ("Eq+ Vol-", "Eq- Vol+"),
    ("VIX>30", "VIX<30"),
    ("Vol ↑", "Vol ↓"),
    ("账户", "会员"),
    ("*", "#"),
]


@pytest.mark.parametrize(("one", "other"), ALIKE)
def test_two_spellings_look_alike_in_either_order(one, other):
    assert list(lookalike_pairs([one, other])) == [(other, one)]
    assert list(lookalike_pairs([one], [other])) == [(one, other)]


@pytest.mark.parametrize(("one", "other"), DIFFERENT)
def test_ids_that_really_differ_raise_no_alarm(one, other):
    assert list(lookalike_pairs([one, other])) == []


def test_known_ids_are_not_compared_with_one_another():
    assert list(lookalike_pairs(["B"], ["a", "A"])) == []


def test_a_grid_of_shocks_or_of_accounts_raises_no_alarm():
    moves = ["-10", "-1", "-0.1", "0", "+0.1", "+1", "+10"]
    shocks = [f"Eq{a} Vol{b} {c}" for a, b, c in product(moves, repeat=3)]
    accounts = [f"{member}-{number}" for member in range(130) for number in range(130)]
    assert list(lookalike_pairs(shocks + accounts)) == []


def test_any_respelling_is_matched_with_its_own_id():
    chance = random.Random(15)
    parts = list(product(["crash", "rally"], range(12), ["a", "b"], range(12)))
    known = {"{}-{}-{}-{}".format(*each): each for each in parts}
    for name, (word, first, letter, second) in chance.sample(sorted(known.items()), 60):
        pieces = [word.upper(), str(first).zfill(chance.randint(1, 4)), letter, str(second).zfill(chance.randint(1, 4))]
        respelt = chance.choice(["", " ", "_", "/", " - "]).join(pieces)
        assert list(lookalike_pairs([respelt], known)) == [(respelt, name)]


@pytest.mark.parametrize("label", ["Total", "TOTALS:", "Grand Total", "Sub-total", "** Total **", "Total (all groups)"])
def test_the_label_of_a_total(label):
    assert is_total(label)


@pytest.mark.parametrize("name", ["Total Return Swap shock", "TotalEnergies", "Total SA", "Total 1", "Teetotal"])
def test_a_name_with_the_word_total_is_not_one(name):
    assert not is_total(name)
    assert subtotal_of(name) is None

"""Seeded properties of the spellings that brokers use, and of deliverables as they are printed."""

import random
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

from clearledger.adapters.output.values import to_text
from clearledger.commands.contracts.broker_rows import BrokerRow
from clearledger.domain.contracts.deliverable import Deliverable, Entitlement
from clearledger.domain.contracts.symbols import OptionSymbol, parse_listed_symbol, parse_symbol
from clearledger.domain.values.money import Money

ROOTS = ["USO", "USO1", "C", "P", "MAR", "DEC", "US", "CALL", "2ETHA1", "GOOGL", "MAY1"]
FORMS = [
    "{root} {day:%d%b%y} {strike} {right}",
    "{root} {day:%d%b%Y} {strike}{right}",
    "{root} {day.day} {day:%b %y} {strike} {word}",
    "{root} {day:%d-%b-%y} {right} {strike}",
    "{root} {day:%b %d %Y} {padded} {word}",
    "{root} {day:%B} {day.day}, {day:%Y} ${padded} {word}",
    "{root} {day:%b %d '%y} ${strike} {word}",
    "{root} {day:%b%d'%y} {strike} {word}",
    "{root} {day:%Y-%m-%d} {strike} {right}",
    "{root}{day:%y%m%d}{right}{strike}",
]


def spellings(form, number):
    chance = random.Random(form)
    for _ in range(number):
        root = chance.choice(ROOTS)
        day = date(2010, 1, 1) + timedelta(chance.randrange(11_000))
        word = chance.choice(["Call", "Put"])
        thousandths = chance.randint(1, 99_999) * chance.choice([1, 10, 500, 1000])
        strike = Decimal(thousandths) / 1000
        text = form.format(root=root, day=day, strike=f"{strike:f}", padded=f"{strike:.3f}", right=word[0], word=word)
        yield chance.choice([str, str.upper, str.lower])(text), f"{root:<6}{day:%y%m%d}{word[0]}{thousandths:08}"


@pytest.mark.parametrize("form", FORMS)
def test_a_spelling_means_the_series_that_it_was_made_from(form):
    for text, osi in spellings(form, 200):
        assert str(parse_listed_symbol(text)) == osi, text


@pytest.mark.parametrize("form", FORMS)
def test_a_position_with_one_slip_in_its_symbol_is_never_taken_for_stock(form):
    chance = random.Random(form)
    for text, _ in spellings(form, 300):
        at = chance.randrange(len(text))
        slipped = text[:at] + chance.choice(["", "X", "0", " ", "/", "\u0663", text[at] * 2]) + text[at + 1 :]
        try:
            if isinstance(parse_listed_symbol(slipped), OptionSymbol):
                continue
        except ValueError:
            pass
        assert BrokerRow(" ".join(slipped.upper().split()), True, False, False, ["CASH"]).may_be_a_contract, slipped


@pytest.mark.parametrize(
    "text", ["USO JUL 2020 3.5 P", "USO JUL20 3.5 P", "USO 31JUN20 3.5 P", "USO 17JUL1920 3.5 P", "USO 17JUL20 3.5"]
)
def test_a_symbol_with_a_part_missing_or_impossible_is_refused(text):
    with pytest.raises(ValueError, match=r"not an OSI symbol|not a day"):
        parse_listed_symbol(text)


def test_a_new_series_is_not_listed_from_a_strike_that_may_have_lost_its_zeros():
    assert str(parse_symbol("USO1200717P3.5")) == "USO1  200717P00003500"
    assert str(parse_symbol("USO200717P3500.0")) == "USO   200717P03500000"
    with pytest.raises(ValueError, match=r"write 3500\.0"):
        parse_symbol("USO200717P3500")


def test_a_printed_deliverable_reads_back_as_itself():
    chance = random.Random(15)
    for _ in range(200):
        tickers = chance.sample(["XYZ", "BRK.B", "CASH", "A1"], chance.randint(0, 3))
        fractions = [
            Entitlement(
                action="",
                security=ticker,
                quantity=Fraction(chance.randint(1, 6), chance.choice([7, 9, 15, 64, 10_000])),
                amount=chance.choice([None, Money(chance.randrange(10**6))]),
            )
            for ticker in tickers[1:]
        ]
        shares = tuple((ticker, chance.randint(1, 2000)) for ticker in tickers[:2])
        basket = Deliverable(shares=shares, cash=Money(chance.choice([0, 1, 123_456])), in_lieu=tuple(fractions))
        assert Deliverable.parse(to_text(basket.components())) == basket

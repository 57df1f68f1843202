"""What a determination stores, and the questions that it can answer without calculating."""

from datetime import UTC, date, datetime
from itertools import pairwise

from option_book import (
    EX_DATE,
    Book,
    action,
    day,
    future,
    option,
    own_terms,
    ruling_on,
    special,
    split,
)

from clearledger.domain.contracts.events import ActionAnnounced, PricesRecorded, SeriesListed, SettlementPrice
from clearledger.domain.contracts.symbols import parse_symbol
from clearledger.domain.values.columns import ABSENT, Columns, integers

MIDNIGHT = datetime(2026, 3, 2, 6, tzinfo=UTC)


def test_a_determination_keeps_each_series_price_before_and_after():
    determined = Book(option(70), option(60)).adjust(split(2, 1))
    expires = date(2027, 12, 17).toordinal()
    rows = [(option(60).id, 0, 600_000, 300_000, expires, 2), (option(70).id, 0, 700_000, 350_000, expires, 2)]
    assert list(determined.changes()) == rows
    assert list(determined.changes({option(70).id})) == rows[1:]
    assert list(determined.changes({"another"})) == []
    assert (determined.outcomes[0].series, determined.rule) == (2, "contracts 2010-01-01")
    assert (determined.stream, determined.takes_effect()) == ("action/first", MIDNIGHT)


def test_outcomes_are_stored_in_a_fixed_order_whatever_the_order_of_the_book():
    series = [
        future(expires="2026-03-20"),
        future(),
        option(60, "2XYZ"),
        option(60, "XYZ1", "100 XYZ + 5 ABC"),
        option(70, "XYZ1", "25 XYZ"),
        option(),
        option(70),
        option(80),
        option(60, "XYZJ"),
    ]
    rights = action("rights", security="R", quantity=1, expires="2026-04-01")
    exceptions = own_terms(option(80).symbol, cut=1, reason="A"), own_terms(option(70).symbol, cut=1, reason="B")
    for listed in (series, series[::-1]):
        determined = Book(*listed).adjust(rights, *exceptions)
        assert [row[0] for row in determined.changes()] == [each.id for each in series]


def test_two_determinations_that_differ_only_in_their_notes_have_the_same_outcome():
    determined = Book(option()).adjust(split(2, 1))
    for change, same in (({"note": "Reworded"}, True), ({"contracts": 3}, False)):
        other = determined.model_copy(update={"outcomes": (determined.outcomes[0].model_copy(update=change),)})
        assert determined.same_outcome(other) == same


def test_a_price_is_dated_only_by_an_adjustment_that_moves_it():
    book = Book(future())
    book.adjust(split(1, 4))
    assert book.series[0].priced_on == date.min
    book = Book(future())
    book.adjust(special(1))
    assert book.series[0].priced_on == day(EX_DATE)


def test_a_series_that_was_left_alone_finds_the_clause_that_says_why():
    flex = option(60, "2XYZ", listed_unit=10)
    determined = Book(option(60), option(70), flex, future()).adjust(special("0.10"), own_terms(option(70).symbol))
    assert determined.left_alone(option(60)).clause == "2803(c)(2)"
    assert determined.left_alone(option(60)).before == option().terms
    assert determined.left_alone(option(70)).clause == "2803(n); 2801(b)"
    assert determined.left_alone(future()) is None
    assert determined.left_alone(option(listed=EX_DATE)) is None


def test_a_new_symbol_leads_back_to_the_series_that_were_given_it():
    others = option(30, right="P"), option(60), option(30, expires="2026-12-18"), option(30, "2XYZ"), future(30)
    determined = Book(option("30.00"), option("30.01"), *others).adjust(split(3, 1))
    assert determined.series_given(parse_symbol("XYZ271217C00010000")) == [option(30).id, option("30.01").id]
    for symbol in ("XYZ271217C00011000", "ABC271217C00010000"):
        assert determined.series_given(parse_symbol(symbol)) == []


def test_a_determination_is_filed_under_every_ticker_and_root_that_it_touches():
    merger = action("merger", security="NEW", quantity=1, also="1 CVR")
    announced = {"action:first", "symbol:XYZ", "symbol:NEW", "symbol:CVR"}
    assert ActionAnnounced(announcement=merger).subjects() == announced
    determined = Book(option(60, "2XYZ", "100 XYZ + 1 BRK.B")).adjust(merger)
    assert determined.subjects() == announced | {"symbol:2XYZ", "symbol:2NEW1", "symbol:BRKB"}


def test_listed_series_come_back_as_they_were_listed():
    series = [future(80, listed=EX_DATE), future(None, listed="2026-04-01", expires="2026-12-18")]
    columns = Columns.pack(
        symbol=["XYZ1D", "XYZ1D"],
        price=integers([800_000, ABSENT]),
        listed=integers([each.listed.toordinal() for each in series]),
        expiration=integers([each.expiration.toordinal() for each in series]),
    )
    event = SeriesListed(underlying="XYZ", terms=future().terms, columns=columns)
    assert list(event.series()) == series
    assert (event.stream, event.takes_effect()) == ("class/XYZ1D", MIDNIGHT)
    assert event.subjects() == {"symbol:XYZ", "symbol:XYZ1D"}


def test_prices_take_effect_from_the_earliest():
    prices = [SettlementPrice(date=on, expiration=None, price=1) for on in ("2026-03-03", EX_DATE)]
    event = PricesRecorded(symbol="XYZ1D", prices=prices)
    assert (event.stream, event.takes_effect(), event.subjects()) == ("class/XYZ1D", MIDNIGHT, ["symbol:XYZ1D"])


def test_rulings_apply_by_date_then_second_steps_then_sequence_then_stage_then_security():
    changes = [
        {"effective": day("2026-03-01"), "sequence": 9},
        {"stage": "next-day", "sequence": 8},
        {"stage": "ex-date"},
        {"stage": "fraction", "security": "A"},
        {"stage": "fraction", "security": "B"},
        {"stage": "value"},
        {"stage": "value", "security": "A"},
        {"stage": "expiry", "security": "A"},
        {"stage": "ex-date", "sequence": 2},
    ]
    rulings = [ruling_on(split(2, 1)).model_copy(update=each) for each in changes]
    for earlier, later in pairwise(rulings):
        assert earlier.order < later.order


def test_an_options_symbol_never_leads_to_a_future_or_to_a_series_that_was_not_adjusted():
    determined = Book(option(), future("60.10")).adjust(special("0.10"))
    for symbol in ("XYZ271217C00060000", "XYZ1D271217C00060000"):
        assert determined.series_given(parse_symbol(symbol)) == []


def test_the_history_says_what_a_determination_did():
    def result(announced):
        return Book(option()).adjust(announced).describe().split(": ")[1]

    assert result(split(2, 1)) == "1 series adjusted from 2026-03-02 under Rule 2803(d)(1)(i)"
    assert result(special("0.10")) == "no adjustment from 2026-03-02 under Rule 2803(c)(2)"
    assert result(split(2, 1, underlying="ABC")) == "no series affected"
    assert result(split(2, 1, cancelled=True)) == "no adjustment stands"

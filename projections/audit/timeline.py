"""Each value that one figure has had, with the event and the person behind each change."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from clearledger.domain.events import Entry, Event
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.values.time_text import parse_day, parse_instant
from clearledger.domain.values.times import ONE_DAY, Month, day_of, start_of
from clearledger.domain.values.wording import listing
from clearledger.projections.audit.both_times import BEGINNING, NO_END, BothTimes, Value, spans_of
from clearledger.projections.moment import Moment
from clearledger.projections.schema import POSITION, TEXT, TIME, Schema
from clearledger.projections.subjects import subject_views
from clearledger.projections.view import Filters, Row, View

_SPANS = {"valid_from": TIME, "valid_to": TIME, "known_from": TIME, "known_to": TIME}
_CAUSE = {"how": TEXT, "event_position": POSITION, "event": TEXT, "actor": TEXT, "why": TEXT}


def has_timeline(view: View) -> bool:
    is_of_record = view.in_report or view.is_of_one_day
    return view.name in subject_views() and is_of_record and not view.required


def timeline_columns(view: View) -> Schema:
    # A view's own `position` is that of its row, and so keeps its meaning.
    return Schema.of(**(_SPANS | {"position": POSITION} | dict(view.columns.types) | _CAUSE))


def timeline_brief(view: View) -> tuple[str, ...]:
    figures = [name for name in view.brief or view.columns if name not in view.identity]
    return ("valid_from", "valid_to", "known_from", "known_to", *figures, "how", "event_position", "actor", "why")


def history_columns(view: View) -> Schema:
    return Schema.of(**view.columns.types, **_SPANS)


def history_rows(view: View, moment: Moment, filters: Filters, on_step: Callable[[], None]) -> list[Row]:
    """A value that was replaced in the instant in which it became known has no span, and is left out."""
    values = BothTimes(view, moment.log, filters, None, on_step).values()
    rows = (value.row | spans_of(value) for value in values)
    return [row for row in rows if row["known_from"] != row["known_to"]]


def timeline(
    view: View, moment: Moment, key: str, months: tuple[Month | None, Month | None], on_step: Callable[[], None]
) -> list[Row]:
    if not has_timeline(view):
        names = [each.name for each in subject_views().values() if has_timeline(each)]
        cause = f"The {view.name} view is worked out when it is asked for, and has no figures of record."
        raise Refusal(Code.BAD_VALUE, cause, f"Use {listing(names, 'or')}.")
    if view.key and not key:
        raise Refusal(Code.BAD_VALUE, f"The {view.name} view has many rows.", f"Name {view.key}.")
    first, last = months
    span = first.start if first else BEGINNING, (last + 1).start if last else NO_END
    key, filters, own_span = _narrowed(view, moment, key)
    values = BothTimes(view, moment.log, filters, key if view.key else None, on_step).values(*(own_span or span))
    if key and not view.key:
        values = [value for value in values if value.row.get("month") == key]
    if key and not values:
        known = map(view.key_of, view.answer(moment, {}).rows)
        cause = f"The {view.name} view has never had a row for {key}.{suggestion(key, known)}"
        raise Refusal(Code.NOT_FOUND, cause, f"See what there is with `clearledger show {view.name}`.")
    columns = timeline_columns(view)
    once = sorted(_each_once(values), key=lambda value: (value.cause.position, value.valid_from))
    rows = [row for row in (_row(value, values) for value in once) if not _never_came(row)]
    return [{column: row[column] for column in columns} for row in rows]


def _narrowed(view: View, moment: Moment, key: str) -> tuple[str, Filters, tuple[datetime, datetime] | None]:
    """The key as the view writes it, filters that keep its row, and its day if it is listed only on one."""
    columns = view.key_columns or view.identity[:1]
    if not view.key:
        return key, {}, None
    if columns[-1] in ("time", "date"):
        whose, _, when = key.rpartition("@")
        time = _time_in(when, columns[-1], view)
        key = view.key_of({columns[0]: whose, columns[-1]: time if whose else day_of(time)})
        return key, {columns[0]: whose} if whose else {}, (time, start_of(day_of(time) + ONE_DAY))
    if columns[0] in view.filters:
        return key, {columns[0]: key}, None
    if "symbol" in view.filters:
        # A series is known by each symbol that it has had.
        found = view.answer(moment, {"symbol": key}).rows
        return view.key_of(found[0]) if len(found) == 1 else key, {"symbol": key}, None
    own = [row for row in view.answer(moment, {}).rows if view.key_of(row) == key] if "date" in view.filters else []
    return key, {name: own[0][name] for name in ("account", "group") if own and own[0].get(name)}, None


def _time_in(text: str, column: str, view: View) -> datetime:
    try:
        return parse_instant(text) if column == "time" else start_of(parse_day(text))
    except ValueError as error:
        raise Refusal(Code.BAD_VALUE, f"{error}.", f"Name {view.key}.") from None


def _each_once(values: list[Value]) -> list[Value]:
    """A value that ran on until a later one was decided is shown once, with the end that it came to have."""
    once: list[Value] = []
    for value in sorted(values, key=lambda each: (each.commands[0], each.valid_from)):
        last = once[-1] if once else None
        if not (last and _runs_on(last, value)):
            once.append(value)
        elif _lasted(value) > _lasted(last):
            once[-1] = replace(last, valid_to=value.valid_to, replaced_by=value.replaced_by)
        elif _lasted(value) == _lasted(last):
            once[-1] = replace(last, valid_to=value.valid_to)
    return once


def _runs_on(first: Value, second: Value) -> bool:
    return first.commands[0] == second.commands[0] and first.valid_to == second.valid_from and first.row == second.row


def _never_came(row: Row) -> bool:
    """What would have followed from the passing of time, had nothing else been decided first."""
    return bool(row["how"] == "time passed" and row["known_to"] and row["known_to"] <= row["valid_from"])


def _lasted(value: Value) -> float:
    return value.replaced_by.position if value.replaced_by else float("inf")


def _row(value: Value, values: list[Value]) -> Row:
    change, cause = _change(value, values)
    envelope = cause.envelope
    return {
        "position": cause.position,
        **value.row,
        **spans_of(value),
        "how": change,
        "event_position": cause.position,
        "event": cause.event.describe(),
        "actor": envelope.actor,
        "why": envelope.reason,
    }


def _change(value: Value, values: list[Value]) -> tuple[str, Entry[Event]]:
    cause = value.cause
    if value.valid_from > max(cause.envelope.effective, cause.envelope.known):
        return "time passed", value.opened_by or cause
    if isinstance(cause.event, EntryRetracted):
        return "retracted", cause
    replaced = (
        each for each in values if each.commands[1] == value.commands[0] and each.valid_from >= value.valid_from
    )
    is_corrected = any(each.row.get("month") == value.row.get("month") for each in replaced)
    if is_corrected and value.valid_from < cause.envelope.known:
        return "corrected", cause
    return "entered", cause

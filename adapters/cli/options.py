"""Command-line options, derived from the models' fields."""

import re
from collections.abc import Callable, Iterable
from inspect import cleandoc
from pathlib import Path
from typing import Annotated, Any

import click
from pydantic import TypeAdapter, ValidationError

from clearledger.adapters.api.field_help import help_of
from clearledger.adapters.cli.ending import ending_plainly
from clearledger.adapters.cli.main import shared_options
from clearledger.adapters.cli.run import Run
from clearledger.adapters.output.report import EXCEL_CSV
from clearledger.adapters.output.values import printable
from clearledger.adapters.signature import Signature
from clearledger.commands.fields import find_placeholder, placeholder
from clearledger.domain.values.model import Model, problems_in


def options_for(model: type[Model], only: Iterable[str] | None = None) -> list[click.Parameter]:
    return [_option(model, name) for name in (model.model_fields if only is None else only)]


def _option(model: type[Model], name: str) -> click.Option:
    field = model.model_fields[name]
    about = help_of(model, name)
    # `from` and `with` cannot name a Python argument, so some fields have longer names than their options.
    flag = "--" + re.sub("^(from|to|with)_(month|date|files)$", r"\1", name).replace("_", "-")
    if field.annotation is bool and not field.metadata:
        return click.Option([flag, name], is_flag=True, help=about)

    def check(context: click.Context, option: click.Parameter, value: object) -> object:
        if value == ():
            return None
        # A bad option is a usage error, whereas the same value in a journal is a refusal.
        try:
            if value is not None:
                annotation: Any = Annotated[field.annotation, field]
                TypeAdapter(annotation).validate_python(value)
        except ValidationError as error:
            raise click.BadParameter(printable(problems_in(error)[0][1])) from None
        return value

    required = field.is_required()
    described = find_placeholder(field)
    repeated = bool(described and described.repeated)
    return click.Option(
        [flag, name], required=required, multiple=repeated, metavar=placeholder(field), help=about, callback=check
    )


def without_unset_flags(values: dict[str, Any]) -> dict[str, Any]:
    """A flag that was not typed says nothing, and so must not override a mapping file."""
    return {name: value for name, value in values.items() if value is not False}


def dry_run_option() -> click.Option:
    return click.Option(["--dry-run"], is_flag=True, help="Show what would be recorded, and record nothing.")


def writing_options() -> list[click.Parameter]:
    return [*options_for(Signature, ["at"]), dry_run_option()]


class _Command(click.Command):
    more_help: Callable[[], str] | None = None
    """Gives a last part of the help, which takes too long to make unless it is to be shown."""

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_help_text(ctx, formatter)
        if self.more_help:
            formatter.write_paragraph()
            with formatter.indentation():
                formatter.write_text(self.more_help())


def command(
    name: str,
    action: Callable[..., None],
    params: list[click.Parameter],
    *examples: str,
    about: str | None = None,
    prints_rows: bool = True,
    more_help: Callable[[], str] | None = None,
) -> click.Command:
    """`action` takes a Run and then the options. Its docstring is the help, unless `about` is given."""
    own = {param.name for param in params}
    common = [option for option in shared_options() if option.name not in own]
    if prints_rows:
        common += [
            click.Option(
                ["--format"], type=click.Choice(["table", "json", "csv", EXCEL_CSV]), help="By default, table."
            ),
            click.Option(
                ["--output"], metavar="FILE", help="Write to a file: .csv, .json, .xlsx, .html, .parquet or text."
            ),
        ]

    def callback(**values: Any) -> None:
        context = click.get_current_context()
        settings = dict(context.find_root().params)
        for option in common:
            # An option after the command overrides the same option before it.
            key = str(option.name)
            settings[key] = values.pop(key) or settings.get(key)
        output = Path(settings["output"]) if settings.get("output") else None
        with ending_plainly(), Run(settings["ledger"], settings["actor"], settings.get("format"), output) as run:
            action(run, **values)

    shown = "\n".join(f"  clearledger {example}" for example in examples)
    built = _Command(
        name,
        callback=callback,
        params=[*params, *common],
        help=cleandoc(about or action.__doc__ or ""),
        epilog=f"\b\nFor example:\n{shown}",
    )
    built.more_help = more_help
    return built

"""`fund size` and every other two-word command, built from the catalogue."""

from inspect import cleandoc
from typing import Any

import click

from clearledger.adapters.cli.options import command, options_for, writing_options
from clearledger.adapters.cli.run import Run
from clearledger.adapters.output.reports import outcome_report
from clearledger.commands.catalogue import commands_by_any_name
from clearledger.commands.command import Command
from clearledger.domain.values.wording import listing


class InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


def build(word: str) -> click.Command:
    if word in commands_by_any_name():
        return _command(word, commands_by_any_name()[word])
    return InOrder(word, commands_of(word))


def commands_of(word: str) -> list[click.Command]:
    return [_command(name, model) for name, model in commands_by_any_name().items() if name.startswith(f"{word} ")]


def _command(name: str, model: type[Command]) -> click.Command:
    def action(run: Run, **values: Any) -> None:
        outcome = run.ledger.run(model.name, **values)
        run.notify(outcome.notes)
        run.report(outcome_report(outcome))

    rule = f"Rule {model.clause}. " if model.clause else ""
    about = f"{cleandoc(model.__doc__ or '')}\n\n{rule}Needs the role {listing(model.roles, 'or')}."
    params = [*options_for(model), *writing_options()]
    built = command(name.split()[-1], action, params, f"{model.name} {model.example}", about=about)
    built.hidden = name != model.name
    return built

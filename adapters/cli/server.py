"""`serve` and `token`."""

import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from clearledger.adapters.api.questions import TokenRequest
from clearledger.adapters.cli.options import command, dry_run_option, options_for
from clearledger.adapters.cli.run import Run
from clearledger.adapters.output.reports import outcome_line
from clearledger.domain.refusal import Code, Refusal


def build(word: str) -> click.Command:
    if word == "token":
        params = [click.Argument(["user"]), *options_for(TokenRequest, ["days"]), dry_run_option()]
        return command(word, _token, params, "token auditor --days 7", prints_rows=False)
    options: list[click.Parameter] = [
        click.Option(["--port"], type=click.IntRange(0, 65535), default=8000, metavar="N", help="By default, 8000."),
        click.Option(["--host"], default="127.0.0.1", metavar="ADDRESS", help="By default, this machine only."),
        click.Option(["--open", "browse"], is_flag=True, help="Open the console in a browser, signed in as you."),
        click.Option(["--key"], metavar="FILE", help="A private key, to serve checkpoints and evidence packs."),
        click.Option(["--upload-limit"], type=click.IntRange(1), default=1024, metavar="MIB", help="By default, 1024."),
        click.Option(["--path-prefix"], default="", metavar="PATH", help="Where a proxy offers it, such as /ledger."),
    ]
    return command(word, _serve, options, "serve --open", prints_rows=False)


def _token(run: Run, user: str, **values: Any) -> None:
    """Print a new bearer token for a user of the HTTP API or the console. It cannot be shown again.

    Needs the role administrator. `show tokens` lists them, and `user revoke-token` ends one.
    """
    secret, outcome = run.ledger.token(user, **values)
    run.notify([*outcome.notes, outcome_line(outcome)])
    if secret:
        run.say(secret)


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, UnicodeError) as error:
        cause = f"Nothing can be served on {host} port {port}: {error}."
        raise Refusal(Code.BAD_VALUE, cause, "Give another --port or --host.") from None


def _host_in_url(host: str) -> str:
    if host in ("0.0.0.0", "::"):
        return "127.0.0.1"
    if ":" in host:
        return f"[{host}]"
    return host


def _serve(run: Run, port: int, host: str, browse: bool, key: str | None, upload_limit: int, path_prefix: str) -> None:
    """Serve the console and the HTTP API, until stopped. Each caller needs a token: see `clearledger token`."""
    from clearledger.adapters.audit.keys import private_key
    from clearledger.adapters.http.console.signing_in import is_loopback
    from clearledger.adapters.http.gate import Server
    from clearledger.adapters.http.request_log import log_to_standard_error
    from clearledger.adapters.http.running import WebServer
    from clearledger.adapters.http.served import Served

    with Served(run.location, actor=run.actor) as ledger:
        # The ledger and the key are read now, so that a fault is reported at start-up and not to the first caller.
        ledger.point()
        key_file = None
        if key:
            key_file = Path(key)
            private_key(key_file)
        server = Server(ledger, key_file, upload_limit * 2**20, path_prefix.rstrip("/"))
        web_server = WebServer(server)
        log_to_standard_error()
        with _listening(host, port) as listener:
            url = f"http://{_host_in_url(host)}:{listener.getsockname()[1]}{server.prefix}"
            run.say(f"Serving {ledger.name} at {url}. Ctrl-C stops it.")
            if not is_loopback(host):
                run.notify(["Other machines can reach this, in plain HTTP. Put TLS in front: the console needs it."])
            if browse:
                link = f"{url}/sign-in?once={server.sessions.invite(ledger.actor)}"
                run.say(f"This link signs in once, as {ledger.actor}: {link}")
                threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
            with suppress(KeyboardInterrupt):
                web_server.run([listener])

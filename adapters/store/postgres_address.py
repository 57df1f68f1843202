"""Reads a PostgreSQL URL or connection string into the driver's settings. No message repeats what was given."""

import re
from urllib.parse import parse_qsl, unquote

import psycopg
from psycopg.conninfo import conninfo_to_dict

from clearledger.domain.refusal import Code, Refusal

Settings = dict[str, str]

_KEYWORDS = [option.keyword.decode() for option in psycopg.pq.Conninfo.get_defaults()]
_SCHEME = re.compile(r"[\w+]+://")
_QUERY = re.compile(rf"\?({'|'.join(_KEYWORDS)})=")
_SERVER = re.compile(r"(?:\[(?P<ipv6>[^\]]+)\]|(?P<host>[^:]*))(?::(?P<port>[0-9]*))?")


def settings_of(location: str) -> Settings:
    scheme = _SCHEME.match(location)
    if scheme:
        return _url_settings(location[scheme.end() :])
    try:
        return {name: str(value) for name, value in conninfo_to_dict(location).items()}
    except psycopg.Error:
        fix = "Write it as host=HOST dbname=DATABASE user=USER, with single quotes around a value that has spaces."
        raise Refusal(Code.NO_LEDGER, "The PostgreSQL connection string cannot be read.", fix) from None


def printable_name(settings: Settings) -> str:
    """Names the servers and the database, and leaves out the user, the password and any socket's folder."""
    hosts = settings.get("host", "").split(",")
    ports = settings.get("port", "").split(",")
    if len(ports) != len(hosts):
        ports = ports[:1] * len(hosts)
    servers = []
    for host, port in zip(hosts, ports, strict=True):
        if host.startswith("/"):
            continue
        server = f"[{host}]" if ":" in host else host
        if port:
            server += f":{port}"
        servers.append(server)
    return f"postgresql://{','.join(servers)}/{settings.get('dbname', '')}"


def _url_settings(url: str) -> Settings:
    """The driver's own reader is not used, since it refuses a bare / or % in a password and a bare = in a value."""
    before_query = _QUERY.split(url)[0]
    login = ""
    if "@" in before_query:
        login, _, url = url.partition("@")
    user, _, password = login.partition(":")
    address, _, query = url.partition("?")
    # A bare @ would put a piece of the password where a host's name is expected, and so into messages.
    if before_query.count("@") > 1 or "/" in user:
        raise _unreadable()
    servers, _, database = address.partition("/")
    parts = {"user": unquote(user), "password": unquote(password), "dbname": unquote(database)}
    parts |= _hosts_and_ports(servers.split(","))
    return {name: value for name, value in parts.items() if value} | _query_settings(query)


def _query_settings(query: str) -> Settings:
    pairs = parse_qsl(query)
    settings = dict(pairs)
    if not settings.keys() <= set(_KEYWORDS):
        fix = "Check the spelling of each name after the ? against those that psql takes."
        raise Refusal(Code.NO_LEDGER, "The PostgreSQL URL has a setting that the driver does not know.", fix)
    # This is SQLAlchemy's way to give servers: host=one:5432&host=two:5433.
    hosts = [value for name, value in pairs if name == "host"]
    if len(hosts) > 1 or (hosts and re.fullmatch("[^:,]+:[0-9]+", hosts[0])):
        settings |= _hosts_and_ports(hosts)
    return settings


def _hosts_and_ports(servers: list[str]) -> Settings:
    hosts = []
    ports = []
    for server in servers:
        found = _SERVER.fullmatch(server)
        if not found:
            raise _unreadable()
        hosts.append(unquote(found["ipv6"] or found["host"]))
        ports.append(found["port"] or "")
    if not any(ports):
        return {"host": ",".join(hosts)}
    return {"host": ",".join(hosts), "port": ",".join(ports)}


def _unreadable() -> Refusal:
    fix = "Write it as postgresql://user:password@host:5432/database, with any @ in a name or password as %40."
    return Refusal(Code.NO_LEDGER, "The PostgreSQL URL cannot be read.", fix)

"""Telling the contracts in a broker's export from its stock, cash, titles and footers.

A row is passed over only if nothing in it suggests a contract, so that a mistyped option is refused and not lost.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

# These are looser than the spellings that are read, since they must match a symbol with a slip in it.
_ROOT = r"\W*\d?[A-Z][A-Z0-9.:]{0,7}(?: US)?[ _]?"
_DAY = r"(?:\d+[/-]\d+[/-]\d+|\d\d?[ -]?[A-Z]{3,9}[ -]?\d+|[A-Z]{3,9}\W{0,2}\d\d?\W{1,2}\d+)"
_STRIKE = r"\$?[\d.,]+"
_RIGHT = r"(?:[CP]|CALL|PUT)"
_OPTION = re.compile(
    rf"{_ROOT}(?:\d{{5,8}}[CP]{_STRIKE}|\d{{6}}[A-Z]\d{{8}}|{_DAY} (?:{_STRIKE} ?{_RIGHT}|{_RIGHT} ?{_STRIKE})(?: .*)?)"
    r"|(?:CALL|PUT) .*\d.*|.*\d.* (?:CALL|PUT)"
)
_NAMES_A_RIGHT = re.compile(r".*\S (?:CALL|PUT)|(?:CALL|PUT) .*")
_LONGEST_SYMBOL = 60
# A CUSIP, an ISIN, a numbered foreign stock such as 7203.T, or a bond with its coupon.
_OTHER_SECURITY = re.compile(
    r"\d{3}[A-Z0-9]{5}\d|[A-Z]\d{4}[A-Z0-9]\d{3}|(?!.*\d{6}[CP]\d)[A-Z]{2}[A-Z0-9]{9}\d"
    r"|\d{1,6}(?:[. ][A-Z]{1,3})?|.*%.*"
)
_CONTRACT_TYPE = re.compile(
    r"(?:(?:EQUITY|INDEX|STOCK|EQUITY AND INDEX|FUTURES?|LONG|SHORT) )?(?:OPTIONS?|FUTURES?|CALLS?|PUTS?)|OPTN?|FUT|FOP"
)
_OTHER_TYPE = re.compile(r"(?:COMMON |PREFERRED )?STOCKS?|STK|ETFS?|BONDS?|FIXED INCOME|(?:MUTUAL )?FUNDS?|WARRANTS?")
_CASH_OR_TOTAL = re.compile(r"\b(?:CASH|MONEY MARKET|(?:SUB-?)?TOTALS?)\b")
_TOTAL = re.compile(r"\b(?:SUB-?)?TOTALS?\b")


class BrokerRow(NamedTuple):
    """A row whose symbol is not that of an option. Its texts are in upper case."""

    symbol: str
    has_quantity: bool
    has_expiration: bool
    has_strike: bool
    others: Sequence[str]

    @property
    def is_marked_as_another_security(self) -> bool:
        return any(map(_OTHER_TYPE.fullmatch, self.others))

    @property
    def may_be_a_contract(self) -> bool:
        if _resembles_option(self.symbol):
            return True
        if _TOTAL.search(self.symbol):
            return False
        if not self.has_quantity:
            if self._is_marked_as_a_contract and re.search(r"\d", self.symbol):
                return True
            # In a section with other columns, an option's symbol stands in another cell.
            return any(map(_resembles_option, self.others))
        if not self.symbol:
            return any(map(_resembles_option, self.others)) or not any(map(_CASH_OR_TOTAL.search, self.others))
        if self._others_suggest_a_contract() or _NAMES_A_RIGHT.fullmatch(self.symbol):
            return True
        if self.is_marked_as_another_security or _OTHER_SECURITY.fullmatch(self.symbol):
            return False
        # The roots of futures and of adjusted classes have a digit, and some brokers write a future as /ES.
        return self.has_expiration or bool(re.search(r"^/|\d", self.symbol))

    @property
    def _is_marked_as_a_contract(self) -> bool:
        return any(map(_CONTRACT_TYPE.fullmatch, self.others))

    def _others_suggest_a_contract(self) -> bool:
        if self._is_marked_as_a_contract:
            return True
        if self.is_marked_as_another_security:
            return False
        return self.has_strike or any(map(_resembles_option, self.others))


def _resembles_option(text: str) -> bool:
    return len(text) <= _LONGEST_SYMBOL and bool(_OPTION.fullmatch(text))

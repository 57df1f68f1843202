"""The ids of members, groups and accounts, as columns of files name them."""

from clearledger.commands.sheets.layout import IdKind

MEMBER_IDS = IdKind(lambda facts, _: [facts.members.rows])
# A member with no group is its own.
GROUP_IDS = IdKind(lambda facts, _: [facts.members.groups], otherwise="member")
ACCOUNT_IDS = IdKind(lambda facts, _: [facts.accounts.by_id])

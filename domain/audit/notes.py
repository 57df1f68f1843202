"""C2SP signed notes and checkpoints, with Ed25519 keys. Whatever cannot be read or trusted raises ValueError."""

import re
from base64 import b64decode, b64encode
from dataclasses import dataclass
from hashlib import sha256

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from clearledger.domain.audit.merkle import HASH_BYTES

ED25519 = b"\x01"
PRIVATE = "PRIVATE+KEY+"
_KEY = re.compile(r"([^\s+]+)\+([0-9a-f]{8})\+([A-Za-z0-9+/]{44})")


def to_base64(data: bytes) -> str:
    return b64encode(data).decode()


def from_base64(text: str) -> bytes:
    """Accepts only the canonical spelling, so that no character of a proof can change unnoticed."""
    data = b64decode(text, validate=True)
    if to_base64(data) != text:
        raise ValueError("it is not base64")
    return data


def _key_parts(text: str) -> tuple[str, bytes, bytes]:
    """The name, id and bytes of a key."""
    if found := _KEY.fullmatch(text.strip()):
        data = from_base64(found[3])
        if data.startswith(ED25519):
            return found[1], bytes.fromhex(found[2]), data[1:]
    raise ValueError("it does not hold an Ed25519 key")


@dataclass(frozen=True)
class PublicKey:
    name: str
    key: bytes

    @classmethod
    def parse(cls, text: str) -> "PublicKey":
        if text.startswith(PRIVATE):
            raise ValueError("it is a private key, where the public one is wanted")
        name, key_id, key = _key_parts(text)
        public = cls(name, key)
        if public.id != key_id:
            raise ValueError("its id does not match its key")
        return public

    def __str__(self) -> str:
        return f"{self.label}+{to_base64(ED25519 + self.key)}"

    @property
    def id(self) -> bytes:
        return sha256(self.name.encode() + b"\n" + ED25519 + self.key).digest()[:4]

    @property
    def label(self) -> str:
        return f"{self.name}+{self.id.hex()}"

    def opened(self, note: str) -> str:
        """The note's text, if this key signed it. Other signatures, such as a witness's, are passed over."""
        text, signatures = _text_and_signatures(note)
        own = [data[4:] for name, data in signatures if (name, data[:4]) == (self.name, self.id)]
        if not own:
            signers = ", ".join(f"{name}+{data[:4].hex()}" for name, data in signatures)
            raise ValueError(f"it is signed by {signers}, and not by {self.label}")
        try:
            for signature in own:
                Ed25519PublicKey.from_public_bytes(self.key).verify(signature, text.encode())
        except InvalidSignature:
            raise ValueError("it has been changed since it was signed") from None
        return text


@dataclass(frozen=True, repr=False)
class PrivateKey:
    name: str
    seed: bytes

    @classmethod
    def parse(cls, text: str) -> "PrivateKey":
        if not text.startswith(PRIVATE):
            raise ValueError("it is not a private key")
        name, key_id, seed = _key_parts(text.removeprefix(PRIVATE))
        private = cls(name, seed)
        if private.public.id != key_id:
            raise ValueError("its id does not match its key")
        return private

    @property
    def text(self) -> str:
        return f"{PRIVATE}{self.public.label}+{to_base64(ED25519 + self.seed)}"

    @property
    def public(self) -> PublicKey:
        return PublicKey(self.name, Ed25519PrivateKey.from_private_bytes(self.seed).public_key().public_bytes_raw())

    def signed(self, text: str) -> str:
        signature = Ed25519PrivateKey.from_private_bytes(self.seed).sign(text.encode())
        return f"{text}\n— {self.name} {to_base64(self.public.id + signature)}\n"


def _text_and_signatures(note: str) -> tuple[str, list[tuple[str, bytes]]]:
    text, gap, rest = note.rpartition("\n\n")
    lines = [re.fullmatch(r"— ([^\s+]+) (\S+)", line) for line in rest.splitlines()]
    if not (gap and lines and all(lines)):
        raise ValueError("it is not a signed note")
    return f"{text}\n", [(line[1], from_base64(line[2])) for line in lines if line]


@dataclass(frozen=True)
class Checkpoint:
    origin: str
    size: int
    root: bytes

    @classmethod
    def read(cls, note: str, key: PublicKey | None) -> "Checkpoint":
        """Reads a signed checkpoint. With no key, its signature is not checked."""
        if key:
            text = key.opened(note)
        else:
            text, _ = _text_and_signatures(note)
        if found := re.match(r"(.+)\n([1-9][0-9]{0,18})\n(\S+)\n", text):
            root = from_base64(found[3])
            if len(root) == HASH_BYTES:
                return cls(found[1], int(found[2]), root)
        raise ValueError("it is not a checkpoint")

    def __str__(self) -> str:
        return f"{self.origin}\n{self.size}\n{to_base64(self.root)}\n"


def origin_of(ledger_id: str) -> str:
    return f"clearledger/{ledger_id}"

"""A time-stamping authority on the loopback address, which answers with `openssl ts`."""

import shutil
import subprocess
from contextlib import contextmanager
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from databases import require

SETTINGS = """
[tsa]
default_tsa = own
[own]
serial = serial
signer_cert = signer.pem
signer_key = signer.key
signer_digest = sha256
default_policy = 1.2.3.4
digests = sha256
ess_cert_id_alg = sha256
"""


def certificate(name, key, issuer, issuer_key, *extensions):
    """It is valid for so long that the real clock, which OpenSSL reads, does not matter."""
    builder = x509.CertificateBuilder(
        x509.Name.from_rfc4514_string(f"CN={issuer}"),
        x509.Name.from_rfc4514_string(f"CN={name}"),
        key.public_key(),
        1 if name == issuer else 2,
        datetime(2000, 1, 1, tzinfo=UTC),
        datetime(2199, 1, 1, tzinfo=UTC),
    )
    for extension in extensions:
        builder = builder.add_extension(extension, critical=True)
    return builder.sign(issuer_key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)


def make_authority(folder):
    folder.mkdir()
    root, signer = (ec.generate_private_key(ec.SECP256R1()) for _ in range(2))
    stamping = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])
    (folder / "root.pem").write_bytes(certificate("Root", root, "Root", root, x509.BasicConstraints(True, None)))
    (folder / "signer.pem").write_bytes(certificate("Signer", signer, "Root", root, stamping))
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    (folder / "signer.key").write_bytes(signer.private_bytes(*form))
    (folder / "serial").write_text("01\n")
    (folder / "settings").write_text(SETTINGS)


@contextmanager
def running_authority(folder):
    """Its `requests` are the bodies that it was sent. Setting `answer` makes it give that in place of a stamp."""
    require(shutil.which("openssl"), "OpenSSL")
    make_authority(folder)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.requests.append(self.rfile.read(int(self.headers["Content-Length"])))
            (folder / "query").write_bytes(server.requests[-1])
            command = ["openssl", "ts", "-reply", "-config", "settings", "-queryfile", "query"]
            status, body = server.answer or (200, subprocess.run(command, cwd=folder, capture_output=True).stdout)
            self.send_response(status)
            self.send_header("Location", f"{server.url}/elsewhere")
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.root = folder / "root.pem"
        server.requests = []
        server.answer = None
        Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()

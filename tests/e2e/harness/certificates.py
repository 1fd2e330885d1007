"""A certificate authority for tests. It uses the openssl command, and none of Menger's code."""

import ipaddress
import itertools
import subprocess
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

NEW_KEY = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes")


def openssl(*arguments, stdin=None):
    done = subprocess.run(["openssl", *map(str, arguments)], input=stdin, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def host_entry(host):
    try:
        return f"IP:{ipaddress.ip_address(host)}"
    except ValueError:
        return f"DNS:{host}"


@dataclass(frozen=True)
class Identity:
    """PEM files. `dataclasses.replace(identity, ca=...)` makes one that trusts another CA."""

    ca: Path
    certificate: Path
    key: Path

    def config(self, **more):
        """The `tls` section of a server's configuration."""
        return {"ca": str(self.ca), "certificate": str(self.certificate), "key": str(self.key),
                **more}

    def flags(self):
        """The flags of `menger`."""
        return ["--tls-ca", str(self.ca), "--tls-cert", str(self.certificate),
                "--tls-key", str(self.key)]


class Authority:
    """Keeps its files in `folder`, which it makes; `ca` is its own certificate."""

    def __init__(self, folder, name="test authority"):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.ca = self.folder / "ca.pem"
        self._key = self.folder / "ca.key"
        self._serials = itertools.count(1)
        openssl("req", "-x509", *NEW_KEY, "-subj", f"/CN={name}", "-days", 30,
                "-keyout", self._key, "-out", self.ca)

    def issue(self, name, hosts=("127.0.0.1", "::1", "localhost"), expired=False):
        """A new certificate, for servers and clients, that carries `name` and is good for `hosts`.

        The name may be any text. It is the common name too if it is short and plain.
        """
        serial = next(self._serials)
        identity = Identity(self.ca, self.folder / f"{serial}.pem", self.folder / f"{serial}.key")
        escaped = quote(name, safe="")
        common_name = name if escaped == name and len(name) <= 64 else f"certificate {serial}"
        names = ",".join([f"URI:menger:{escaped}", *map(host_entry, hosts)])
        request = openssl("req", "-new", *NEW_KEY, "-subj", f"/CN={common_name}",
                          "-addext", f"subjectAltName={names}",
                          "-addext", "extendedKeyUsage=serverAuth,clientAuth",
                          "-keyout", identity.key)
        openssl("x509", "-req", "-CA", self.ca, "-CAkey", self._key, "-set_serial", serial,
                "-days", -1 if expired else 30, "-copy_extensions", "copy",
                "-out", identity.certificate, stdin=request)
        return identity

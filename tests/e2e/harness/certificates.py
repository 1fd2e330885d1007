"""A certificate authority for tests. It uses the openssl command, and none of Menger's code."""

import ipaddress
import itertools
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

NEW_KEY = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes")
DAY = 24 * 60 * 60
# Of openssl's commands only `ca` takes dates.
SIGNING = """
[ca]
default_ca = signing
[signing]
database = {folder}/index
serial = {folder}/serial
new_certs_dir = {folder}
crlnumber = {folder}/crlnumber
default_md = sha256
unique_subject = no
copy_extensions = copy
policy = policy
[policy]
commonName = supplied
[delta]
2.5.29.27 = critical,ASN1:INTEGER:1
"""


def openssl(*arguments, stdin=None):
    done = subprocess.run(["openssl", *map(str, arguments)], input=stdin, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def stamp(unix_time):
    return time.strftime("%Y%m%d%H%M%SZ", time.gmtime(unix_time))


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
    """Keeps its files in `folder`, which it makes; `ca` is its own certificate.

    With a `parent` it is an intermediate authority.
    """

    def __init__(self, folder, name="test authority", parent=None, days=3650):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.ca = self.folder / "ca.pem"
        self._key = self.folder / "ca.key"
        self._serials = itertools.count(1)
        issuer = ("-CA", parent.ca, "-CAkey", parent._key) if parent else ()
        openssl("req", "-x509", *NEW_KEY, "-subj", f"/CN={name}", "-days", days, *issuer,
                "-keyout", self._key, "-out", self.ca)
        (self.folder / "index").touch()
        (self.folder / "crlnumber").write_text("01\n")
        (self.folder / "ca.cnf").write_text(SIGNING.format(folder=self.folder))

    def issue(self, name, hosts=("127.0.0.1", "::1", "localhost"), expired=False,
              usage="extendedKeyUsage=serverAuth,clientAuth", begins=None, ends=None):
        """A new certificate that carries `name` and is good for `hosts`, by default for a year.

        The name may be any text. It is the common name too if it is short and plain. `begins` and
        `ends` are Unix times.
        """
        now = time.time()
        begins, ends = begins or now - 2 * DAY, ends or now + (-DAY if expired else 365 * DAY)
        serial = next(self._serials)
        identity = Identity(self.ca, self.folder / f"{serial}.pem", self.folder / f"{serial}.key")
        escaped = quote(name, safe="")
        common_name = name if escaped == name and len(name) <= 64 else f"certificate {serial}"
        names = ",".join([f"URI:menger:{escaped}", *map(host_entry, hosts)])
        request = openssl("req", "-new", *NEW_KEY, "-subj", f"/CN={common_name}",
                          "-addext", f"subjectAltName={names}",
                          "-addext", usage, "-keyout", identity.key)
        openssl("ca", "-config", self.folder / "ca.cnf", "-batch", "-notext", "-rand_serial",
                "-cert", self.ca, "-keyfile", self._key, "-startdate", stamp(begins),
                "-enddate", stamp(ends), "-in", "/dev/stdin", "-out", identity.certificate,
                stdin=request)
        return identity

    def revoke(self, *certificates, begins=None, ends=None, flags=()):
        """The file of a new list, with these files' certificates and all that were revoked before.

        It is good for a month, unless `begins` and `ends` give Unix times.
        """
        command = ("ca", "-config", self.folder / "ca.cnf", "-cert", self.ca, "-keyfile", self._key)
        for certificate in certificates:
            openssl(*command, "-revoke", certificate)
        now, file = time.time(), self.folder / f"{next(self._serials)}.crl"
        openssl(*command, "-gencrl", "-crl_lastupdate", stamp(begins or now),
                "-crl_nextupdate", stamp(ends or now + 30 * DAY), *flags, "-out", file)
        return file

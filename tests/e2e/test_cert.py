"""`menger cert`, judged by the openssl command."""

import re
import shutil
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.certificates import Authority, Identity, openssl
from harness.programs import menger, run


@pytest.fixture
def cert(tmp_path):
    return lambda *words, **options: menger("cert", *words, cwd=tmp_path, **options)


def test_what_it_issues_verifies_for_both_roles_and_its_keys_are_private(cert, tmp_path):
    cert("init")
    cert("issue", "tromsø 1", "--host", "192.0.2.1", "--host", "r1.example.org", "--days", 2)
    issued = tmp_path / "tromsø 1.pem"
    for check in (("-purpose", "sslserver"), ("-purpose", "sslclient"), ("-verify_ip", "127.0.0.1"),
                  ("-verify_ip", "192.0.2.1"), ("-verify_hostname", "r1.example.org")):
        openssl("verify", "-CAfile", tmp_path / "ca.pem", *check, issued)
    assert b"URI:menger:troms%C3%B8%201" in openssl("x509", "-in", issued, "-text")
    openssl("x509", "-in", issued, "-checkend", 47 * 3600)
    with pytest.raises(AssertionError):
        openssl("x509", "-in", issued, "-checkend", 49 * 3600)
    assert {stat.S_IMODE(key.stat().st_mode) for key in tmp_path.glob("*.key")} == {0o600}


def test_two_authorities_can_be_trusted_at_once_and_by_a_strict_verifier(cert, tmp_path):
    for folder in ("old", "new"):
        cert("init", "--dir", folder)
        cert("issue", "oslo", "--dir", folder)
    both = tmp_path / "both.pem"
    both.write_bytes(b"".join(file.read_bytes() for file in tmp_path.glob("*/ca.pem")))
    for folder in ("old", "new"):
        openssl("verify", "-x509_strict", "-CAfile", both, tmp_path / folder / "oslo.pem")


def test_it_issues_for_an_authority_that_openssl_has_made(cert, tmp_path):
    authority = Authority(tmp_path / "theirs")
    cert("issue", "a/b", "--dir", "theirs", "--output", "ab")
    openssl("verify", "-CAfile", authority.ca, tmp_path / "ab.pem")


def test_nothing_is_overwritten_and_a_refusal_leaves_nothing(cert, tmp_path):
    assert "menger cert init" in cert("issue", "oslo", status=2).stderr
    cert("init")
    cert("issue", "oslo")
    (tmp_path / "riga.pem").symlink_to("elsewhere")
    before = {file: file.exists() and file.read_bytes() for file in tmp_path.iterdir()}
    for words, cause in [(["init"], "ca.key exists"), (["issue", "oslo"], "oslo.key exists"),
                         (["issue", "ca"], "ca.key exists"), (["issue", "riga"], "riga.pem exists"),
                         (["issue", "../bern"], "--output"),
                         (["issue", "bern", "--host", "x,URI:menger:oslo"], "neither an IP"),
                         (["issue", "bern", "--host", "192.0.2.256"], "neither an IP")]:
        assert cause in cert(*words, status=2).stderr
    assert {file: file.exists() and file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_certificate_does_not_outlast_its_authority(cert, tmp_path):
    cert("init", "--days", 10)
    assert "ends with its authority" in cert("issue", "oslo").stdout
    assert "ends with its authority" not in cert("issue", "riga", "--days", 9).stdout
    ca, oslo, riga = (openssl("x509", "-in", tmp_path / f"{name}.pem", "-noout", "-enddate")
                      for name in ("ca", "oslo", "riga"))
    assert ca == oslo != riga


def is_revoked(folder, certificate):
    try:
        openssl("verify", "-x509_strict", "-crl_check", "-CAfile", folder / "ca.pem",
                "-CRLfile", folder / "ca.crl", certificate)
    except AssertionError as error:
        assert "certificate revoked" in str(error)
        return True
    return False


def listed(folder):
    text = openssl("crl", "-in", folder / "ca.crl", "-noout", "-text").decode()
    return sorted(re.findall(r"Serial Number: (\w+)", text))


def serials(*files):
    return sorted(openssl("x509", "-in", file, "-noout", "-serial").decode().strip().split("=")[1]
                  for file in files)


def test_revoking_a_name_takes_all_its_certificates_so_far_and_no_others(cert, tmp_path):
    away = tmp_path / "away"
    away.mkdir()
    cert("init")
    cert("issue", "oslo")
    cert("issue", "oslo", "--output", "away/second")
    cert("issue", "controller", "--host", "oslo")
    files = [tmp_path / "oslo.pem", away / "second.pem", tmp_path / "controller.pem"]
    assert not any(is_revoked(tmp_path, file) for file in files)

    assert cert("revoke", "oslo").stderr == ""
    assert "already" in cert("revoke", "oslo").stdout
    cert("issue", "oslo", "--output", "away/third")
    files.append(away / "third.pem")
    assert [is_revoked(tmp_path, file) for file in files] == [True, True, False, False]

    cert("revoke", "--file", "controller.pem", "--file", "controller.pem")
    cert("crl", "--days", 1)
    assert [is_revoked(tmp_path, file) for file in files] == [True, True, True, False]
    assert listed(tmp_path) == serials(*files[:3])
    assert openssl("crl", "-in", tmp_path / "ca.crl", "-noout", "-crlnumber") == b"crlNumber=0x04\n"


@pytest.mark.parametrize("is_restored", [False, True], ids=["lost", "older"])
def test_a_list_that_is_lost_or_older_lets_nobody_back_in(cert, tmp_path, is_restored):
    crl = tmp_path / "ca.crl"
    cert("init")
    for name in ("oslo", "riga"):
        cert("issue", name)
    empty = crl.read_text()
    cert("revoke", "oslo")
    crl.write_text(empty) if is_restored else crl.unlink()
    cert("revoke", "riga")
    assert listed(tmp_path) == serials(tmp_path / "oslo.pem", tmp_path / "riga.pem")
    assert openssl("crl", "-in", crl, "-noout", "-crlnumber") == b"crlNumber=0x03\n"


def test_commands_that_run_at_once_lose_nothing(cert, tmp_path):
    cert("init")
    (tmp_path / "away").mkdir()
    names = [f"n{number}" for number in range(8)]
    with ThreadPoolExecutor(len(names)) as threads:
        list(threads.map(lambda name: cert("issue", name, "--output", f"away/{name}"), names))
        list(threads.map(lambda name: cert("revoke", name), names))
    assert listed(tmp_path) == serials(*(tmp_path / "away" / f"{name}.pem" for name in names))


def test_it_continues_a_list_that_openssl_has_made(cert, tmp_path):
    authority = Authority(tmp_path)
    oslo, riga, bern = (authority.issue(name).certificate for name in ("oslo", "riga", "bern"))
    shutil.copy(authority.revoke(oslo), tmp_path / "ca.crl")
    cert("revoke", "riga")
    assert listed(tmp_path) == serials(oslo, riga)
    openssl("verify", "-crl_check", "-CAfile", authority.ca, "-CRLfile", tmp_path / "ca.crl", bern)


def test_a_folder_of_the_last_release_can_revoke(cert, tmp_path, release_bin, start_server):
    (tmp_path / "away").mkdir()
    for words in (["init"], ["issue", "server"], ["issue", "bob"],
                  ["issue", "bob", "--output", "away/bob"]):
        run(release_bin / "menger", "cert", *words, cwd=tmp_path)
    assert "--file" in cert("revoke", "bob").stderr
    assert listed(tmp_path) == serials(tmp_path / "bob.pem")
    cert("revoke", "--file", "away/bob.pem")

    def identity(stem):
        return Identity(*(tmp_path / file for file in ("ca.pem", f"{stem}.pem", f"{stem}.key")))

    server = start_server("mengerd", tls=identity("server").config(crl=str(tmp_path / "ca.crl")))
    assert server.status(*identity("server").flags())
    for stem in ("bob", "away/bob"):
        assert "is revoked" in menger("status", *server.where, *identity(stem).flags(),
                                      status=2).stderr


def test_a_revocation_that_is_refused_leaves_the_list(cert, tmp_path):
    for folder in (".", "other"):
        cert("init", "--dir", folder)
        cert("issue", "oslo", "--dir", folder)
    crl, record = tmp_path / "ca.crl", tmp_path / "ca.issued"
    good = crl.read_text()
    for words, cause in [([], "either a NAME or --file"), (["olso"], "issued to 'olso'"),
                         (["--file", "other/oslo.pem"], "was not issued by"),
                         (["--file", "ca.pem"], "the authority itself"),
                         (["--file", "oslo.key"], "no certificate")]:
        assert cause in cert("revoke", *words, status=2).stderr
    assert crl.read_text() == good
    for text, cause in [(good[:150], "damaged"),
                        ((tmp_path / "other/ca.crl").read_text(), "another authority")]:
        crl.write_text(text)
        assert cause in cert("revoke", "oslo", status=2).stderr and crl.read_text() == text
    crl.write_text(good)
    record.write_text(record.read_text()[:-100])
    assert "ca.issued is damaged" in cert("revoke", "oslo", status=2).stderr

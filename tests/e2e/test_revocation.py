"""Revocation lists that the openssl command has made, at both servers and at their clients."""

import codecs
import time
from contextlib import ExitStack
from dataclasses import replace

import grpc
import pytest
import yaml

from harness.certificates import DAY, Authority, openssl
from harness.neighbours import open_channel
from harness.programs import menger, run
from harness.server import PROGRAMS, Server
from harness.waiting import wait_for

both_servers = pytest.mark.parametrize("program", PROGRAMS)


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path / "ours")


@pytest.fixture
def crl(tmp_path):
    return tmp_path / "ca.crl"


def answer(server, channel):
    """Nothing if the server tells its status, or else its reason."""
    service = "Node" if server.program == "mengerd" else "Controller"
    try:
        channel.unary_unary(f"/menger.v1.{service}/GetStatus")(b"", timeout=20)
    except grpc.RpcError as error:
        assert error.code().name == "PERMISSION_DENIED"
        return error.details()


def admits(server, identity):
    with open_channel(server.api, identity) as channel:
        return answer(server, channel) is None


def check(server, status):
    return run(server.program, "--config", server.config_file, "--check", status=status).stderr


def follow_health(channel):
    stream = channel.unary_stream("/grpc.health.v1.Health/Watch")(b"", timeout=30)
    next(stream)
    return stream


def ending(stream):
    with pytest.raises(grpc.RpcError) as failure:
        list(stream)
    return failure.value.code().name, failure.value.details()


@both_servers
def test_calls_end_and_open_connections_serve_no_more(start_server, program, authority):
    own, alice, bob = map(authority.issue, ("server", "alice", "bob"))
    server = start_server(program, tls=own.config())
    with open_channel(server.api, alice) as hers, open_channel(server.api, bob) as his:
        kept, cut = follow_health(hers), follow_health(his)
        server.reload(tls=own.config(crl=str(authority.revoke(bob.certificate))))
        reason = "the certificate of 'bob' is revoked"
        assert ending(cut) == ("PERMISSION_DENIED", reason)
        assert answer(server, his) == reason and answer(server, hers) is None
        assert not kept.done()
    assert reason in menger("status", *server.where, *bob.flags(), status=2).stderr
    assert admits(server, authority.issue("bob"))


@pytest.mark.alone
def test_a_call_ends_with_its_certificate(start_server, authority):
    server = start_server("mengerd", tls=authority.issue("server").config())
    ends = int(time.time()) + 4
    with open_channel(server.api, authority.issue("bob", ends=ends)) as channel:
        reason = "the certificate of 'bob' has expired"
        assert ending(follow_health(channel)) == ("PERMISSION_DENIED", reason)
        assert time.time() >= ends and answer(server, channel) == reason


def test_reports_go_on_under_a_new_certificate_and_end_with_either_ends(start_server, authority):
    own, old, new, other = map(authority.issue, ("controller", "a", "a", "b"))
    controller = start_server("menger-controller", tls=own.config())
    a, b = (start_server("mengerd", name=name, controller=controller.api, tls=identity.config())
            for name, identity in (("a", old), ("b", other)))

    def reporters():
        return sorted(each["name"] for each in controller.status(*own.flags())["reporters"])

    wait_for(lambda: reporters() == ["a", "b"])
    a.reload(tls=new.config())
    wait_for(lambda: "'a' has replaced its older stream" in controller.log())
    controller.reload(tls=own.config(crl=str(authority.revoke(old.certificate, other.certificate))))
    wait_for(lambda: reporters() == ["a"] and "'b' is revoked" in b.log())
    assert "'a' no longer reports" not in controller.log()

    a.reload(tls=new.config(crl=str(authority.revoke(own.certificate))))
    wait_for(lambda: reporters() == [] and "'controller' is revoked" in a.log())


def test_the_cli_refuses_a_revoked_server(start_server, authority, tmp_path):
    own, bob = authority.issue("server"), authority.issue("bob")

    def ask(server, crl, status):
        return menger("status", *server.where, *bob.flags(), "--tls-crl", crl, status=status).stderr

    server = start_server("mengerd", tls=own.config())
    assert ask(server, authority.revoke(), 0) == ""
    lapsed = {"begins": time.time() - 2 * DAY, "ends": time.time() - DAY}
    assert "was due at" in ask(server, authority.revoke(**lapsed), 0)
    assert "another authority" in ask(server, Authority(tmp_path / "theirs").revoke(), 2)
    assert "'server' is revoked" in ask(server, authority.revoke(own.certificate), 3)

    elsewhere = start_server("mengerd", tls=authority.issue("server", ["other.invalid"]).config())
    assert "does not match" in ask(elsewhere, authority.revoke(), 3)


@both_servers
def test_a_bad_list_is_refused_and_the_old_one_stays(start_server, program, authority, crl,
                                                     tmp_path):
    own, alice, bob = map(authority.issue, ("server", "alice", "bob"))
    older = authority.revoke().read_bytes()
    good = authority.revoke(bob.certificate).read_bytes()
    der = openssl("crl", "-outform", "DER", stdin=good)
    # Any of these would shut alice out.
    newer = authority.revoke(alice.certificate).read_bytes()
    faults = [
        (b"", "no revocation list"), (own.ca.read_bytes(), "no revocation list"),
        (newer[:200], "damaged"), (newer + good[:200], "damaged"), (newer + good[9:], "damaged"),
        (der + b"x", "damaged"), (der[:-1] + bytes([der[-1] ^ 1]), "damaged"),
        (Authority(tmp_path / "theirs", "theirs").revoke().read_bytes(), "another authority"),
        (Authority(tmp_path / "namesake").revoke().read_bytes(), "another authority"),
        (authority.revoke(flags=("-crlexts", "delta")).read_bytes(), "Delta"),
        (authority.revoke(begins=time.time() - 2 * DAY, ends=time.time() - DAY).read_bytes(),
         "has expired"),
        (older, "older than the one in force"),
        (authority.revoke(own.certificate).read_bytes(), "the certificate is revoked")]
    crl.write_bytes(good)
    server = start_server(program, tls=own.config(crl=str(crl)))
    assert check(server, 0) == ""
    for content, cause in faults:
        crl.write_bytes(content)
        assert cause in check(server, 2)
        server.reload()
        last = server.log().splitlines()[-1]
        assert "not reloaded" in last and "server.yaml:" in last and cause in last
        assert admits(server, alice) and not admits(server, bob)

    server.config_file.with_suffix(".yaml.revoked").unlink()
    crl.write_bytes(older)
    server.reload()
    assert "older than the one in force" in server.log().splitlines()[-1]
    server.reload(tls=own.config())
    assert admits(server, bob)


def test_a_list_is_read_however_it_was_saved(start_server, authority, crl):
    own = authority.issue("server")
    server = start_server("mengerd", tls=own.config())
    for save in (lambda pem: openssl("crl", "-outform", "DER", stdin=pem),
                 lambda pem: openssl("crl", "-text", stdin=pem),
                 lambda pem: codecs.BOM_UTF8 + pem.replace(b"\n", b"\r\n"),
                 lambda pem: crl.read_bytes() + codecs.BOM_UTF8 + pem,
                 lambda pem: b"\n  " + pem.strip()):
        bob = authority.issue("bob")
        assert admits(server, bob)
        crl.write_bytes(save(authority.revoke(bob.certificate).read_bytes()))
        server.reload(tls=own.config(crl=str(crl)))
        assert not admits(server, bob)


def test_each_of_two_authorities_has_its_own_list(start_server, authority, crl, tmp_path):
    namesake, both = Authority(tmp_path / "second"), tmp_path / "both.pem"
    both.write_text(authority.ca.read_text() + namesake.ca.read_text())
    own, alice, bob, eve = (replace(issuer.issue(name), ca=both) for issuer, name in (
        (authority, "server"), (authority, "alice"), (namesake, "bob"), (namesake, "eve")))
    first, second = authority.revoke(alice.certificate), namesake.revoke(eve.certificate)
    server = start_server("mengerd", tls=own.config(crl=str(first)))
    assert [admits(server, each) for each in (alice, bob, eve)] == [False, True, True]
    server.reload(tls=own.config(crl=str(second)))
    assert "lacks the list" in server.log()
    crl.write_text(first.read_text() + second.read_text())
    server.reload(tls=own.config(crl=str(crl)))
    assert [admits(server, each) for each in (alice, bob, eve)] == [False, True, False]


def test_revoking_an_intermediate_shuts_out_all_below_it(start_server, authority, tmp_path):
    branch = Authority(tmp_path / "branch", "branch", parent=authority)
    own, bob = authority.issue("server"), replace(branch.issue("bob"), ca=authority.ca)
    bob.certificate.write_text(bob.certificate.read_text() + branch.ca.read_text())
    server = start_server("mengerd", tls=own.config(crl=str(authority.revoke())))
    with open_channel(server.api, bob) as channel:
        assert answer(server, channel) is None
        server.reload(tls=own.config(crl=str(authority.revoke(branch.ca))))
        assert answer(server, channel) == "the authority of 'bob' is revoked"


def test_a_list_holds_past_its_date_and_across_starts(authority, crl, tmp_path):
    own, alice, bob = map(authority.issue, ("server", "alice", "bob"))
    older, ends = authority.revoke().read_text(), int(time.time()) + 3
    lapsing = authority.revoke(bob.certificate, ends=ends).read_text()
    for content, complaint in ((lapsing, "has expired"), (lapsing, "has expired"),
                               (older, "older than"), ("", "no revocation list")):
        crl.write_text(content)
        with ExitStack() as cleanup:
            server = Server("mengerd", tmp_path, cleanup, {"tls": own.config(crl=str(crl))})
            wait_for(lambda: complaint in server.log())
            assert admits(server, alice) and not admits(server, bob)
            assert server.metrics()["menger_crl_expiry_timestamp_seconds"] == ends

    first_time = tmp_path / "first.yaml"
    first_time.write_text(yaml.safe_dump(server.config))
    assert "no revocation list" in run("mengerd", "--config", first_time, status=2).stderr

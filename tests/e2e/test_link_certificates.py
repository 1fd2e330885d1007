"""What becomes of an open link when a certificate is revoked, renewed or runs out."""

import time
from dataclasses import replace

import pytest

from harness.certificates import Authority, openssl
from harness.neighbours import Network
from harness.waiting import wait_for

# So that nothing but a certificate ends a link.
TIMERS = {"hold_ms": 60000, "reconnect_max_ms": 100}


@pytest.fixture(params=["tcp", "grpc"])
def net(request, start_daemon, stubs, tmp_path):
    return Network(start_daemon, stubs, request.param, Authority(tmp_path / "ca"))


def start_chain(net, **identities):
    """b dials a, and a dials c. Returns the identities of all three."""
    identities = {name: identities.get(name) or net.authority.issue(name) for name in "abc"}
    links = {"c": [net.link("a", id="ac", address=None)],
             "a": [net.link("b", id="ab", address=None), net.link("c", id="ac")],
             "b": [net.link("a", id="ab")]}
    for name, own in links.items():
        net.start(name, *own, tls=identities[name].config(), timers=TIMERS)
    net.wait_up("a", "ab")
    net.wait_up("a", "ac")
    return identities


def has_stayed_up(net, *links):
    """An answer takes a round trip, so each end has read all that the other had sent."""
    return all(net.paths("a", link[1]) == [[link]] and net.status("a", link).times_up == 1
               for link in links)


@pytest.mark.parametrize("holder, other", ["bc", "cb"], ids=["accepted", "dialled"])
def test_a_revoked_neighbour_is_out_until_it_has_a_new_certificate(net, holder, other):
    identities, link = start_chain(net), "a" + holder
    crl = net.authority.revoke(identities[holder].certificate)
    net.reload("a", tls=identities["a"].config(crl=str(crl)))
    reason = f"the certificate of '{holder}' is revoked"
    wait_for(lambda: f"is down: {reason}" in net.daemons["a"].log())
    dialler = "b" if holder == "b" else "a"
    wait_for(lambda: any(reason in line and "is down" not in line
                         for line in net.daemons[dialler].log().splitlines()), "a new attempt")
    assert not net.is_up("a", link) and net.status("a", link).times_up == 1

    net.reload(holder, tls=net.authority.issue(holder).config(crl=str(crl)))
    net.wait_up("a", link)
    assert has_stayed_up(net, "a" + other)


@pytest.mark.alone
def test_a_link_outlives_its_certificate_only_if_that_is_renewed(net):
    ends = int(time.time()) + 8
    start_chain(net, **{name: net.authority.issue(name, ends=ends) for name in "abc"})
    # On its own link each has the other role.
    for name in "ac":
        net.reload(name, tls=net.authority.issue(name).config())
    wait_for(lambda: not net.is_up("a", "ab"))
    assert time.time() >= ends
    assert "is down: the certificate of 'b' has expired" in net.daemons["a"].log()
    wait_for(lambda: time.time() > ends + 1)
    assert has_stayed_up(net, "ac")


def test_a_link_stands_on_its_latest_certificate(net):
    old = start_chain(net)
    new = {name: net.authority.issue(name) for name in "bc"}
    for name in "bc":
        net.reload(name, tls=new[name].config())
    assert has_stayed_up(net, "ab", "ac")
    crl = net.authority.revoke(old["b"].certificate, new["c"].certificate)
    net.reload("a", tls=old["a"].config(crl=str(crl)))
    wait_for(lambda: not net.is_up("a", "ac"))
    assert has_stayed_up(net, "ab")


def test_a_renewal_waits_for_its_authority_and_the_old_authority_can_be_dropped(net, tmp_path):
    old, successor = start_chain(net), Authority(tmp_path / "new", "new")
    both = tmp_path / "both.pem"
    both.write_text(net.authority.ca.read_text() + successor.ca.read_text())
    new = {name: replace(successor.issue(name), ca=both) for name in "abx"}
    net.reload("b", tls=new["b"].config())
    wait_for(lambda: "is not renewed: the certificate of 'b' is from another authority"
             in net.daemons["a"].log())
    assert has_stayed_up(net, "ab", "ac")

    net.reload("c", tls=replace(old["c"], ca=both).config())
    net.reload("a", tls=replace(new["a"], ca=successor.ca).config())
    net.client = new["x"]
    wait_for(lambda: not net.is_up("a", "ac"))
    assert "the certificate of 'c' is from another authority" in net.daemons["a"].log()
    assert has_stayed_up(net, "ab")


def ping(peer, number):
    """Returns once the daemon has read all that came before, if the link is still up."""
    peer.send({"frame": {"origin": "x", "number": number, "invitation": {
        "request": {"source": "x", "targets": ["t"]}, "options": {"protocol": 99},
        "lifetime_micros": 10**7}}})
    peer.wait_abort()


@pytest.mark.parametrize("flaw", [None, "key", "name", "link"])
def test_a_renewal_takes_the_new_key_and_serves_one_link(net, flaw):
    own, old = net.authority.issue("a"), net.authority.issue("x")
    new = net.authority.issue("y" if flaw == "name" else "x")
    net.start("a", net.link("x", id="fake"), tls=own.config(), timers=TIMERS)
    with net.connect("a", old) as peer:
        incarnation = peer.greet().greeting.incarnation
        text = f"menger renewal\n{'other' if flaw == 'link' else 'fake'}\nx\n1\na\n{incarnation}\n"
        signature = openssl("dgst", "-sha256", "-sign", (old if flaw == "key" else new).key,
                            stdin=text.encode())
        peer.send({"renewal": {"certificate": new.certificate.read_bytes(),
                               "signature": signature}})
        for number, revoked in enumerate((old, new), 1):
            ping(peer, number)
            net.reload("a", tls=own.config(crl=str(net.authority.revoke(revoked.certificate))))
            if flaw:
                break
        peer.wait_closed()
    assert "is revoked" in net.status("a", "fake").last_error

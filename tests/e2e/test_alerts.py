"""config/alerts.yaml, under promtool's unit tests and against the servers' real metrics."""

import re
import subprocess

import pytest
import yaml

from harness.certificates import DAY, Authority
from harness.hosts import network  # noqa: F401
from harness.namespaces import needs_root
from harness.programs import ROOT

ALERTS = ROOT / "config" / "alerts.yaml"
RULES = yaml.safe_load(ALERTS.read_text())["groups"][0]["rules"]

NODE = 'job="mengerd",instance="a"'
LINK, TO = NODE + ',link="a-b",neighbour="b"', NODE + ',to="c"'
PATH = TO + ',path="a-b b-c",direction="out"'
LABELS = {"copies_sent_total": PATH, "copies_missing_total": PATH,
          "link_up": LINK, "link_forwarding": LINK, "link_ups_total": LINK,
          "link_lost_hellos_total": LINK, "protection_up": TO, "protection_paths": TO,
          "protection_wanted_paths": TO, "protection_may_share_risks": TO,
          "protection_shared_risk": TO + ',risk="duct"',
          "routes_shared_risk": NODE + ',risk="duct"',
          "reloads_total": NODE + ',result="refused"'}
# A value for each of 20 minutes, in promtool's notation; a lone number stays as it is.
HEALTHY = {"up": 1, "link_up": 1, "link_forwarding": 1, "forwarding_configured": 1,
           "link_ups_total": 1, "link_lost_hellos_total": 0, "protection_up": 1,
           "protection_paths": 2, "protection_wanted_paths": 0, "failovers_total": 0,
           "kernel_repairs_total": 0, "reloads_total": 0, "topology_conflicts": 0,
           "routing_problems": 0, "copies_sent_total": "0+6000x20",
           "copies_missing_total": "0+6x20",
           "protection_may_share_risks": 0, "certificate_expiry_timestamp_seconds": 31 * DAY}
ONCE, BLIP = "0x15 1x4", "1x19 0"
CASES = [
    (None, {}),
    (None, {"link_up": BLIP, "link_forwarding": BLIP, "protection_up": BLIP, "up": BLIP}),
    (None, {"link_ups_total": ONCE, "failovers_total": ONCE, "link_lost_hellos_total": "0+1x20"}),
    (None, {"link_forwarding": 0, "forwarding_configured": 0}),
    (None, {"protection_paths": 1, "protection_wanted_paths": 1}),
    ("ServerDown", {"up": 0}),
    ("ProtectionDown", {"protection_up": 0, "protection_paths": 0}),
    ("ProtectionDown", {"protection_up": 0}),
    ("ProtectionDegraded", {"protection_paths": 1}),
    ("ProtectionDegraded", {"protection_wanted_paths": 3}),
    ("ProtectionSharesRisks", {"protection_may_share_risks": 1}),
    ("PathsShareRisk", {"protection_shared_risk": 1}),
    ("BackupsShareRisk", {"routes_shared_risk": 3}),
    ("RoutingProblem", {"routing_problems": 1}),
    ("LinkDown", {"link_up": 0, "link_forwarding": 0}),
    ("LinkNotForwarding", {"link_forwarding": 0, "link_lost_hellos_total": "0+600x20"}),
    ("LinkFlapping", {"link_ups_total": "0+1x20"}),
    ("LinkLosingHellos", {"link_lost_hellos_total": "0+12x20"}),
    ("FrequentFailovers", {"failovers_total": "0+1x20"}),
    ("CopiesMissing", {"copies_missing_total": "0+600x20"}),
    ("RoutesDeleted", {"kernel_repairs_total": ONCE}),
    ("ReloadRefused", {"reloads_total": ONCE}),
    ("CertificateExpiring", {"certificate_expiry_timestamp_seconds": 29 * DAY}),
    ("CertificateNearlyExpired", {"certificate_expiry_timestamp_seconds": 6 * DAY}),
    ("CertificateNearlyExpired", {"certificate_expiry_timestamp_seconds": 0}),
    ("TopologyConflict", {"topology_conflicts": 1}),
]


def unit_test(alert, changes):
    """Requires that this alert fires in the end, and no other."""
    series = [{"series": f"{'' if name == 'up' else 'menger_'}{name}{{{LABELS.get(name, NODE)}}}",
               "values": values if isinstance(values, str) else f"{values}+0x20"}
              for name, values in (HEALTHY | changes).items()]
    firing = [{"labels": f'{{alertname="Menger{alert}"}}', "value": 1}] if alert else []
    return {"name": f"{alert} with {changes}", "interval": "1m", "input_series": series,
            "promql_expr_test": [{"expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
                                  "eval_time": "20m", "exp_samples": firing}]}


@pytest.mark.parametrize("command", ["check", "test"])
def test_each_fault_fires_its_alert_and_no_other(tmp_path, command):
    assert {f"Menger{alert}" for alert, _ in CASES if alert} == {rule["alert"] for rule in RULES}
    tests = tmp_path / "tests.yaml"
    tests.write_text(yaml.safe_dump({"rule_files": [str(ALERTS)],
                                     "tests": [unit_test(*case) for case in CASES]}))
    done = subprocess.run(["promtool", command, "rules", tests if command == "test" else ALERTS],
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@needs_root
def test_the_servers_have_the_series_that_the_rules_read(net, start_server, tmp_path):
    def shape(series):
        name, _, labels = series.partition("{")
        return name, frozenset(re.findall(r'(\w+)="', labels)) - {"job", "instance"}

    lan = net.lan(*"abc")
    for pair in ("ab", "ac", "bc"):
        net.link(*pair, over=lan)
    for host in net.daemons():
        host.config["forwarding"]["routes"] = "all"
    net.start_routing()
    net["a"].wait_for_route(net["b"], "b", "c")
    net.protect("ab", "acb", flags=["--policy", "duplicate"])
    tls = Authority(tmp_path / "ca").issue("controller").config()
    real = {*net["a"].metrics(), *start_server("menger-controller", tls=tls).metrics(), "up"}
    exposed = {"protection_shared_risk": 1, "routes_shared_risk": 1}
    tested = {shape(each["series"]) for each in unit_test(None, exposed)["input_series"]}
    assert tested <= set(map(shape, real))
    read = {name for rule in RULES for name in re.findall(r"menger_\w+", rule["expr"])}
    assert read <= {name for name, _ in tested}

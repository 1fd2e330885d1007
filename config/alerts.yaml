# Alert rules for Prometheus: list this file under `rule_files`. It expects the scrape jobs to have
# names that begin with "menger". docs/operations.md explains the metrics.
groups:
  - name: menger
    rules:
      - alert: MengerServerDown
        expr: up{job=~"menger.*"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes."

      - alert: MengerProtectionDown
        expr: menger_protection_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Traffic from {{ $labels.instance }} to {{ $labels.to }} is not carried."

      # One that asks for all the paths there are should have a backup at least.
      - alert: MengerProtectionDegraded
        expr: |
          (
            menger_protection_paths < menger_protection_wanted_paths
            or (menger_protection_paths < 2 and menger_protection_wanted_paths == 0)
          ) and menger_protection_up == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Too few paths from {{ $labels.instance }} to {{ $labels.to }} work."

      - alert: MengerProtectionSharesRisks
        expr: menger_protection_may_share_risks == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The paths from {{ $labels.instance }} to {{ $labels.to }} may share a risk group."

      - alert: MengerPathsShareRisk
        expr: menger_protection_shared_risk > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The paths from {{ $labels.instance }} to {{ $labels.to }} share {{ $labels.risk }}."

      - alert: MengerBackupsShareRisk
        expr: menger_routes_shared_risk > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Routes of {{ $labels.instance }} share {{ $labels.risk }} with their backups."

      - alert: MengerRoutingProblem
        expr: menger_routing_problems > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "`menger routes` lists a problem at {{ $labels.instance }}."

      - alert: MengerLinkDown
        expr: menger_link_up == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} of {{ $labels.instance }} is down."

      - alert: MengerLinkNotForwarding
        expr: |
          menger_link_forwarding == 0 and menger_link_up == 1
          and on (job, instance) menger_forwarding_configured == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} of {{ $labels.instance }} is up but does not forward."

      - alert: MengerLinkFlapping
        expr: increase(menger_link_ups_total[15m]) > 4
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} of {{ $labels.instance }} keeps going down and up."

      # At the default of ten hellos a second, this is 1%.
      - alert: MengerLinkLosingHellos
        expr: rate(menger_link_lost_hellos_total[5m]) > 0.1 and menger_link_forwarding == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Link {{ $labels.link }} of {{ $labels.instance }} loses packets."

      - alert: MengerFrequentFailovers
        expr: increase(menger_failovers_total[15m]) > 4
        labels: {severity: warning}
        annotations:
          summary: "Traffic from {{ $labels.instance }} keeps changing paths."

      - alert: MengerCopiesMissing
        expr: rate(menger_copies_missing_total[5m]) > 0.01 * rate(menger_copies_sent_total[5m])
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Path {{ $labels.path }} of {{ $labels.instance }} loses over 1% of its copies."

      - alert: MengerRoutesDeleted
        expr: increase(menger_kernel_repairs_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Something on {{ $labels.instance }} deletes Menger's rules or routes."

      - alert: MengerReloadRefused
        expr: increase(menger_reloads_total{result="refused"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} refused a reload and kept its old settings."

      - alert: MengerCertificateExpiring
        expr: menger_certificate_expiry_timestamp_seconds - time() < 30 * 86400 >= 7 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.instance }} expires within 30 days."

      - alert: MengerCertificateNearlyExpired
        expr: menger_certificate_expiry_timestamp_seconds - time() < 7 * 86400
        labels: {severity: critical}
        annotations:
          summary: "The certificate of {{ $labels.instance }} expires within 7 days, or has."

      - alert: MengerTopologyConflict
        expr: menger_topology_conflicts > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The ends of some links tell {{ $labels.instance }} different things."

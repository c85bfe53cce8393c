- id: verifier
  name: check fairness specs
  description: Checks every spec under the folders in `args` when a spec or a program changes.
  entry: verifier check
  args: ["."]
  language: python
  files: (?i)\.(py|xml|spec)$
  # An edit to any module may break a spec that did not change.
  pass_filenames: false
  require_serial: true

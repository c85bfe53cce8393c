- id: verifier
  name: check fairness specs
  description: Checks every spec under the folders in `args` when a spec or a program changes.
  entry: verifier check
  args: ["."]
  language: python
  additional_dependencies: ["tree-sitter>=0.23", "tree-sitter-java>=0.23.5", "pcpp~=1.30.0", "pycparser~=3.12.0"]
  files: (?i)\.(py|java|c|h|xml|spec)$
  # An edit to any module may break a spec that did not change.
  pass_filenames: false
  require_serial: true

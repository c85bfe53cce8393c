- id: verifier
  name: check fairness specs
  description: Checks every spec under the folders in `args` when a spec, a program or a model changes.
  entry: verifier check
  args: ["."]
  language: python
  additional_dependencies: ["tree-sitter>=0.23", "tree-sitter-java>=0.23.5", "pcpp~=1.30.0", "pycparser~=3.12.0"]
  # Most JSON and text files are no models, so those count only if their path suggests one.
  files: (?i)\.(py|java|c|h|xml|spec|(onnx|ubj)(\.gz)?)$|(model|boost|xgb|lgb|gbm).*\.(json|txt)(\.gz)?$
  # An edit to any module may break a spec that did not change.
  pass_filenames: false
  require_serial: true

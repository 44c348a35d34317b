# For the pre-commit framework. Each hook runs the git-cia that is on PATH.
# The stages have their older names, which every version of the framework accepts.
- id: git-cia-push
  name: git cia (what this push impacts)
  entry: hooks/pre-push
  language: script
  stages: [push]
  pass_filenames: false
  always_run: true
  verbose: true
- id: git-cia-commit
  name: git cia (what this commit impacts)
  entry: hooks/pre-commit
  language: script
  stages: [commit]
  pass_filenames: false
  always_run: true
  verbose: true
- id: git-cia-message
  name: git cia (is this refactoring proved)
  entry: hooks/commit-msg
  language: script
  stages: [commit-msg]
  always_run: true
  verbose: true

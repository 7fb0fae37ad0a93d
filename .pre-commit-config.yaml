# The same commands as CI, so that the two cannot disagree. `pre-commit install` sets up both stages.
default_install_hook_types: [pre-commit, pre-push]
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff
        entry: make lint
        language: system
        types: [python]
        pass_filenames: false
        stages: [pre-commit]
      - id: types
        name: mypy
        entry: make types
        language: system
        types: [python]
        pass_filenames: false
        stages: [pre-commit]
      - id: test
        name: pytest
        entry: make test
        language: system
        always_run: true
        pass_filenames: false
        stages: [pre-push]

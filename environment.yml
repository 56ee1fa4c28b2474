# From a checkout: conda env create -f environment.yml
# The packages are listed once, in pyproject.toml, and pinned in constraints.txt.
name: gaitkit
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[lab]

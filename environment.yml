# conda env create --file environment.yml, in a checkout
name: pyroute
channels:
  - conda-forge
dependencies:
  - python=3.11
  - gxx=12
  - make
  - pip
  - pip:
      - --constraint requirements.lock
      - --editable .[dev,slurm]

# Jobs run on the Python that runs Snakemake, since that is where pyroute is installed.
# With --software-deployment-method conda, this gives them a compiler.
channels:
  - conda-forge
dependencies:
  - gxx=12

usage:
  mandatory-flags:
    desc: Install pyroute, with `pip install .`, into the environment that runs Snakemake.
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true

"""The command line, and what the Snakemake workflow is made of."""

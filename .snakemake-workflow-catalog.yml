usage:
  mandatory-flags:
    desc: >-
      The rules run in Snakemake's own environment, so install normsim there first with
      `pip install .` in a clone.
    flags: ""
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true

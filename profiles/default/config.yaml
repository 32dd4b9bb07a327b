# Snakemake applies this profile by itself, also on top of a cluster profile.
force-use-threads: true  # a new process would take longer to start than a point takes to run
scheduler: greedy
scheduler-subsample: 64  # jobs weighed in each round
rerun-incomplete: true  # go on after an interrupted run
rerun-triggers: [mtime]  # recipes, not Snakemake, notice changed values and code
max-checksum-file-size: 0

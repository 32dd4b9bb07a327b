# snakemake --profile profiles/slurm all_figures

# Your site's account and partition. Unset, Slurm's defaults apply.
# default-resources:
#   slurm_account: my_project
#   slurm_partition: short

executor: slurm
jobs: 50  # in the queue at one time
retries: 2  # each with twice the time and memory
latency-wait: 60  # seconds for a shared file system to show a job's files
local-cores: 1
slurm-status-command: squeue  # unlike sacct, it works without accounting
slurm-init-seconds-before-status-checks: 10

# snakemake --profile profiles/slurm all_figures

# Enter your site's account and partition here. Otherwise Slurm's defaults apply.
# default-resources:
#   slurm_account: my_project
#   slurm_partition: short

executor: slurm
jobs: 50  # At most this many jobs are in the queue at one time.
retries: 2  # Each new attempt asks for twice the time and memory.
latency-wait: 60  # Wait this many seconds for a shared file system to show a job's files.
local-cores: 1
slurm-status-command: squeue  # Unlike sacct, it works without accounting.
slurm-init-seconds-before-status-checks: 10

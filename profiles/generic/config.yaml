# snakemake --profile profiles/generic all_figures
# For PBS, Torque, SGE and LSF. Your site's account and queue go into site.sh.

# Snakemake reads this file where it was started, but runs the scripts in its --directory.
__use_yte__: true
__definitions__:
  - import os, shlex
__variables__:
  folder: profiles/generic  # change this if you rename or move the profile
  scripts: "?os.path.abspath(folder) if os.path.isdir(folder) else folder"
  quoted: "?shlex.quote(scripts)"

executor: cluster-generic
jobs: 50  # in the queue at one time
retries: 2  # each with twice the time and memory
latency-wait: 60  # seconds for a shared file system to show a job's files
local-cores: 1
cluster-generic-submit-cmd: >-
  ?quoted.replace("{", "{{").replace("}", "}}")
  + "/submit.sh {rule} {threads} {resources.mem_mb} {resources.runtime}"
cluster-generic-status-cmd: ?quoted + "/status.sh"
cluster-generic-cancel-cmd: ?scripts + "/cancel.sh"  # this one is run without a shell

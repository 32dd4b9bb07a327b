#!/bin/sh
# Prints running, success or failed. Without it, Snakemake would wait for a killed job for ever.
. "$(dirname "$0")/site.sh"

# Prints nothing if the scheduler knows nothing of the job.
ask() {
  case $SCHEDULER in
    pbs) qstat -x -f "$1" | awk '
      $1 == "job_state" { state = $3 }
      $1 == "Exit_status" { code = $3 }
      END { if (state) print state != "F" ? "running" : code == "0" ? "success" : "failed" }' ;;
    sge)
      if job=$(qstat -j "$1"); then
        case $job in *"error reason"*) echo failed ;; *) echo running ;; esac
      else qacct -j "$1" | awk '
        $1 == "failed" || $1 == "exit_status" { seen = 1; faults += $2 }
        END { if (seen) print faults ? "failed" : "success" }'
      fi ;;
    lsf) bjobs -noheader -o stat "$1" | awk '
      { print $1 == "DONE" ? "success" : $1 ~ /EXIT|ZOMBI/ ? "failed" : "running" }' ;;
    slurm) squeue -h -t all -j "$1" -o %T | awk '
      { print $1 == "COMPLETED" ? "success" : $1 ~ /ING$|SUSPENDED|REQUEUE/ ? "running" : "failed" }' ;;
  esac
}

# A busy scheduler may not answer, and accounting lags behind the queue.
for pause in 0 5 15 40; do
  sleep $pause
  state=$(ask "$1" 2>/dev/null)
  [ -n "$state" ] && break
done
echo "${state:-failed}"

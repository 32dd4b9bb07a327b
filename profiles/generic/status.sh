#!/bin/sh
# Prints the state of the job with this id: running, success or failed.
# It never waits long, since Snakemake checks no other job meanwhile. A job records its own exit
# status. The scheduler is asked only to notice a job that was killed before it could do so.
. "$(dirname "$0")/site.sh"
trap '' INT  # Ignore Ctrl-C, since Snakemake still expects an answer.
id=$1 record=$RECORDS/$1

# Each of these prints running, success, failed or gone, or nothing if the scheduler gave no answer.
# Only the states that end a job are named, so that an unknown one is never taken for a failure.

ask_pbs() {
  job=$(qstat -f "$id" 2>&1)
  case $job in
    *"Job has finished"*) job=$(qstat -x -f "$id" 2>&1) ;;  # Only a server with a history says this.
  esac
  case $job in
    *job_state*) printf '%s\n' "$job" | awk '
      $1 == "job_state" { ended = ($3 == "F" || $3 == "C") }
      $1 ~ /^[Ee]xit_status$/ { code = $3 }
      END { if (!ended) print "running"; else if (code == "0") print "success"; else print "failed" }' ;;
    *"Unknown Job Id"* | *"Job has finished"*) echo gone ;;
    *) printf '%s\n' "$job" >&2 ;;
  esac
}

ask_torque() { ask_pbs; }

ask_sge() {
  if job=$(qstat -j "$id" 2>&1); then
    case $job in
      *"error reason"*)  # This is the state Eqw, in which the job would stay queued for ever.
        printf '%s\n' "$job" | grep "error reason" >&2
        qdel "$id" >&2
        echo failed ;;
      *) echo running ;;
    esac
    return
  fi
  qacct -j "$id" 2>/dev/null | awk '
    $1 == "failed" || $1 == "exit_status" { seen = 1; faults += $2 }
    END { if (!seen) exit 1; if (faults) print "failed"; else print "success" }' && return
  case $job in
    *"do not exist"*) echo gone ;;
    *) printf '%s\n' "$job" >&2 ;;
  esac
}

ask_lsf() {
  job=$(bjobs -noheader -o stat "$id" 2>&1)
  case $?:$job in
    *"is not found"*) echo gone ;;
    0:*DONE*) echo success ;;
    0:*EXIT* | 0:*ZOMBI*) echo failed ;;
    0:?*) echo running ;;
    *) printf '%s\n' "$job" >&2 ;;
  esac
}

ask_slurm() {
  job=$(squeue -h -t all -j "$id" -o %T 2>&1)
  case $?:$job in
    0: | *"Invalid job id"*) echo gone ;;
    0:*COMPLETED) echo success ;;
    0:*FAILED | 0:*_FAIL | 0:*CANCELLED | 0:*DEADLINE | 0:*OUT_OF_MEMORY | 0:*PREEMPTED | 0:*TIMEOUT)
      echo failed ;;
    0:*) echo running ;;
    *) printf '%s\n' "$job" >&2 ;;
  esac
}

# Asks the scheduler in the background, and waits a second at most. A later answer is kept in a file
# for the next call. If none has come after ten minutes, the scheduler is asked again.
ask() {
  # `asking` may be renamed to `answer` between the two tests. In this order, one of them finds it.
  [ -n "$(find "$record/asking" -mmin -10 2>/dev/null)" ] || [ -e "$record/answer" ] && return
  : >"$record/asking"
  {
    (
      "ask_$SCHEDULER" 3>&- >"$record/asking" 2>"$record/message"
      mv "$record/asking" "$record/answer"
    ) 3>&1 >/dev/null 2>&1 &
  } | if has timeout; then timeout 1 cat; else cat; fi  # The pipe closes when the answer is there.
}

# Prints the outcome and exits, if the job has recorded its exit status.
tell_recorded_end() {
  [ -s "$record/end" ] || return
  if [ "$(cat "$record/end")" = 0 ]; then echo success; else echo failed; fi
  exit
}

# Succeeds only the first time that it is called with this word for this job.
first() { [ ! -e "$record/$1" ] && : >"$record/$1"; }

tell_recorded_end
mkdir -p "$record"
ask
tell_recorded_end

state=running
if [ -e "$record/answer" ]; then
  state=$(cat "$record/answer")
  rm "$record/answer"
  message=$(cat "$record/message")
  case $state in
    "")
      first unanswered && echo "No answer on job $id, so it counts as running. $message" >&2
      state=running ;;
    gone)  # A shared file system may show the job's record late, so look once more.
      if [ -e "$record/script" ] && first gone; then state=running; else state=failed; fi ;;
    *) [ -z "$message" ] || printf 'Job %s: %s\n' "$id" "$message" >&2 ;;
  esac
fi
echo "$state"

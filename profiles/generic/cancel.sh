#!/bin/sh
# Cancels the jobs with these ids.
. "$(dirname "$0")/site.sh"

case $SCHEDULER in
  pbs | torque | sge) qdel "$@" ;;
  lsf) bkill "$@" ;;
  slurm) scancel "$@" ;;
esac

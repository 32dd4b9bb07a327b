#!/bin/sh
# Submits a job script, and prints the job's id.
set -eu
. "$(dirname "$0")/site.sh"
name=normsim_$1 cores=$2 megabytes=$3 minutes=$4 script=$5
clock=$(printf '%02d:%02d:00' $((minutes / 60)) $((minutes % 60)))
logs=results/logs/cluster
mkdir -p $logs

case $SCHEDULER in
  pbs)
    qsub -V -N "$name" -j oe -o $logs/ ${ACCOUNT:+-A "$ACCOUNT"} ${QUEUE:+-q "$QUEUE"} \
      -l "select=1:ncpus=$cores:mem=${megabytes}mb" -l "walltime=$clock" "$script" ;;
  sge)  # h_vmem would count the address space that libraries reserve and never use
    [ "$cores" -eq 1 ] && slots= || slots="-pe smp $cores"
    qsub -terse -V -cwd -S /bin/sh -N "$name" -j y -o $logs/ ${ACCOUNT:+-A "$ACCOUNT"} \
      ${QUEUE:+-q "$QUEUE"} $slots -l "h_rt=$clock,mem_free=${megabytes}M" "$script" ;;
  lsf)
    answer=$(bsub -J "$name" -o $logs/%J.log ${ACCOUNT:+-P "$ACCOUNT"} ${QUEUE:+-q "$QUEUE"} \
      -n "$cores" -W "$minutes" -R "span[hosts=1] rusage[mem=${megabytes}MB]" <"$script")
    echo "$answer" | sed -n 's/^Job <\([0-9]*\)>.*/\1/p' ;;
  slurm)
    answer=$(sbatch --parsable -J "$name" -o $logs/%j.log ${ACCOUNT:+-A "$ACCOUNT"} \
      ${QUEUE:+-p "$QUEUE"} -c "$cores" --mem "$megabytes" -t "$minutes" "$script")
    echo "${answer%%;*}" ;;
esac

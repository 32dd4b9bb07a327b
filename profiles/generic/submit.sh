#!/bin/sh
# Submits a job script, and prints the job's id.
# Usage: submit.sh RULE CORES MEGABYTES MINUTES SCRIPT
set -eu
. "$(dirname "$0")/site.sh"
name=normsim_$1 cores=$2 megabytes=$3 minutes=$4
clock=$(printf '%02d:%02d:00' $((minutes / 60)) $((minutes % 60)))
logs=results/logs/cluster
mkdir -p $logs $RECORDS

# The job records its own exit status, as many schedulers forget a job when it ends.
record=$(mktemp -d $RECORDS/XXXXXXXX)
script=$record/script
end=$(printf '%s\n' "$(pwd)/$record/end" | sed "s/'/'\\\\''/g")
{
  awk '!/^(#|$)/ { exit } { print }' "$5"  # The #! line and any directives must stay on top.
  printf '(\n%s\n)\n' "$(cat "$5")"
  printf '%s\n' 'status=$?' "echo \$status >'$end'" 'exit $status'
} >"$script"
chmod u+x "$script"

case $SCHEDULER in
  pbs | torque)
    size=select=1:ncpus=$cores:mem=${megabytes}mb
    [ "$SCHEDULER" = pbs ] || size=nodes=1:ppn=$cores,mem=${megabytes}mb
    id=$(qsub -V -N "$name" -j oe -o $logs/ ${ACCOUNT:+-A "$ACCOUNT"} ${QUEUE:+-q "$QUEUE"} \
      -l "$size" -l "walltime=$clock" "$script") ;;
  sge)  # Ask for mem_free. h_vmem would count address space that libraries reserve and never use.
    [ "$cores" -eq 1 ] && slots= || slots="-pe smp $cores"
    id=$(qsub -terse -V -cwd -S /bin/sh -N "$name" -j y -o $logs/ ${ACCOUNT:+-A "$ACCOUNT"} \
      ${QUEUE:+-q "$QUEUE"} $slots -l "h_rt=$clock,mem_free=${megabytes}M" "$script") ;;
  lsf)
    answer=$(bsub -J "$name" -o $logs/%J.log ${ACCOUNT:+-P "$ACCOUNT"} ${QUEUE:+-q "$QUEUE"} \
      -n "$cores" -W "$minutes" -R "span[hosts=1] rusage[mem=${megabytes}MB]" <"$script")
    id=$(echo "$answer" | sed -n 's/^Job <\([0-9]*\)>.*/\1/p') ;;
  slurm)
    id=$(sbatch --parsable -J "$name" -o $logs/%j.log ${ACCOUNT:+-A "$ACCOUNT"} \
      ${QUEUE:+-p "$QUEUE"} -c "$cores" --mem "$megabytes" -t "$minutes" "$script") ;;
esac

# A site's wrapper may print a notice too, and Slurm appends ";cluster".
answer=${answer-$id}
id=$(echo "$id" | sed -n 's/^\([0-9][A-Za-z0-9._@-]*\)\(;.*\)\{0,1\}$/\1/p' | tail -n 1)
if [ -z "$id" ]; then
  echo "$0: there is no job id in the scheduler's answer, '$answer'." >&2
  exit 1
fi
rm -rf "${RECORDS:?}/$id"  # Schedulers reuse ids.
ln -s "${record##*/}" "$RECORDS/$id"
echo "$id"

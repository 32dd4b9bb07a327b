# Enter your site's settings here. Where one is empty, the scheduler's default applies.
ACCOUNT=
QUEUE=
SCHEDULER=  # pbs, torque, sge, lsf or slurm. If it is empty, the commands on PATH decide.

has() { command -v "$1" >/dev/null; }
if [ -n "$SCHEDULER" ]; then :
elif has bsub; then SCHEDULER=lsf
elif has qconf; then SCHEDULER=sge
elif has momctl; then SCHEDULER=torque
elif has pbsnodes; then SCHEDULER=pbs
elif has sbatch; then SCHEDULER=slurm
fi
case $SCHEDULER in
  pbs | torque | sge | lsf | slurm) ;;
  *) echo "$(dirname "$0")/site.sh: SCHEDULER is '$SCHEDULER'," \
       "but must be pbs, torque, sge, lsf or slurm." >&2
     exit 1 ;;
esac

RECORDS=.snakemake/normsim/jobs  # submit.sh makes a folder here for each job, and status.sh reads it.

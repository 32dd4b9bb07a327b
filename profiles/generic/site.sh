# Your site's settings. Left empty, the scheduler's defaults apply.
ACCOUNT=
QUEUE=
SCHEDULER=  # pbs, sge, lsf or slurm; left empty, it is told from the commands on PATH

has() { command -v "$1" >/dev/null; }
if [ -n "$SCHEDULER" ]; then :
elif has bsub; then SCHEDULER=lsf
elif has qconf; then SCHEDULER=sge
elif has pbsnodes; then SCHEDULER=pbs
elif has sbatch; then SCHEDULER=slurm
fi
case $SCHEDULER in
  pbs | sge | lsf | slurm) ;;
  *) echo "profiles/generic/site.sh: SCHEDULER is '$SCHEDULER', but must be pbs, sge, lsf or slurm." >&2
     exit 1 ;;
esac

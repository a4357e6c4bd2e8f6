#!/bin/bash
#SBATCH --array=1-20
#SBATCH --cpus-per-task=16
#SBATCH --time=1:00:00
# Shards by hand, for a container, which has no sbatch for `gridverify submit` to call:
#
#   array=$(sbatch --parsable apptainer.sbatch)
#   sbatch --dependency="afterany:${array%;*}" --wrap 'apptainer run gridverify.sif merge --store all.db shard-*.db'
#
# The count is written out, not taken from the array, so that `sbatch --array=3` redoes one shard.
exec apptainer run --bind /data gridverify.sif score --config nightly.yaml --from 2015 --to 2024 \
	--shard "$SLURM_ARRAY_TASK_ID/20" --store "shard-$SLURM_ARRAY_TASK_ID.db" >/dev/null

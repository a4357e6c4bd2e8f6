#!/bin/sh
# Spreads ten years over 80 shards, four to a node. Run it on a login node; with
# --dry-run it only prints the scripts. The scores land in decade/scores.csv.
exec gridverify submit "$@" --shards 80 --shards-per-task 4 --dir decade \
	--sbatch --time=1:00:00 --sbatch --cpus-per-task=128 --merge-sbatch --cpus-per-task=8 \
	score --config nightly.yaml --from 2015 --to 2024 --store decade.db \
	--by season,lead --ci 95 --format csv --report decade.html

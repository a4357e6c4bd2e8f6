#!/bin/sh
# Scores what is new, and refreshes the last month's report. In a crontab:
#
#   PATH=/opt/gridverify/bin:/usr/bin:/bin
#   30 6 * * * cd /srv/verification && ./nightly.sh
#
# It prints only on trouble, so cron mails only then.

# Ten days back picks up analyses that came late.
gridverify score --config nightly.yaml --store scores.db --from -10d \
	--diagnostics --keep-going --wait 30m --account last-run.json --quiet >/dev/null
status=$?
case $status in
0 | 3) ;; # 3: some files were unreadable, and the rest were scored
*) exit "$status" ;;
esac
gridverify report --store scores.db --from -30d --output report.html --quiet || exit
exit "$status"

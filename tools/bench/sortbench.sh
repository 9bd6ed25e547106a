# A real program under memory pressure, for BusyBox's shell in either guest:
#
#     busybox sh sortbench.sh LINES
#
# Prints a line like vmbench's, followed by the digest of the sorted text.

# Prints the uptime in hundredths of a second, and the pages swapped in and out so far.
reading() {
    busybox awk 'NR == 1 { printf "%.0f", $1 * 100 } /^pswp(in|out) / { pages[$1] = $2 }
        END { print "", pages["pswpin"], pages["pswpout"] }' /proc/uptime /proc/vmstat
}

lines=$1
before=$(reading)
digest=$(busybox seq 1 "$lines" | busybox sort -r | busybox md5sum)
set -- $before $(reading)
echo "sortbench sort $lines us=$(($4 - $1))0000 swapin=$(($5 - $2)) swapout=$(($6 - $3)) $digest"

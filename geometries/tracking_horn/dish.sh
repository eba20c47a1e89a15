#!/bin/sh
# Puts the horn on a 5.4 m Cassegrain antenna: the signal's beam into results/TE11, and the tracking beam into results/TE21.
# Options are passed on to hornsim dish.
set -e
cd "$(dirname "$0")"
for mode in TE11 TE21; do
  hornsim dish . --mode $mode --diameter 5.4m --f-over-d 0.35 --magnification 4.6 --blockage 0.6m --focus -35 -o results/$mode "$@"
done

#!/bin/sh
# Solves the paper's four rods, each into a folder of its own under results/. Options are passed on to hornsim solve.
set -e
cd "$(dirname "$0")"
for radius in 7.62 10.16; do
  for length in 63.5 76.2; do
    hornsim solve . --set rod_radius=$radius --set rod_length=$length -o "results/${radius}x${length}" "$@"
  done
done

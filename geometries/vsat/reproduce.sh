#!/bin/sh
# Finds horn.yaml and dish.yaml again from start/, and leaves them in optimized/ with their report.
set -e
cd "$(dirname "$0")"
hornsim optimize start --goals goals.yaml -o optimized --time 20min "$@"

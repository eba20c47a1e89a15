#!/bin/sh
# Finds horn.yaml again from start/, and leaves it in optimized/ with its report.
set -e
cd "$(dirname "$0")"
hornsim optimize start --goals goals.yaml -o optimized --time 10min "$@"

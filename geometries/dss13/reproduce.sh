#!/bin/sh
# Finds horn.yaml and rod.yaml again from start/, in three steps, and leaves them in optimized/ with their report.
# Run again after an interruption, it resumes. The first two steps aim past the goals, and need not reach their own.
set -e
cd "$(dirname "$0")"
hornsim optimize start/pipe.yaml start/rod.yaml --goals ka_goals.yaml -o optimized/ka "$@" || [ $? = 3 ]
# X band hardly feels the disks, and is solved far sooner without them.
hornsim optimize start --set disk_count=2 --goals x_goals.yaml -o optimized/x "$@" || [ $? = 3 ]
hornsim optimize optimized/x/horn.yaml optimized/ka/rod.yaml --goals both_goals.yaml -o optimized "$@"

"""The front end for C17. `entry.load` lowers a program, and `stdlib.c` has its intrinsics."""

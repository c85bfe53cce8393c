/* The functions that a program can call without their header. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
size_t strlcat(char *, const char *, size_t), strlcpy(char *, const char *, size_t);

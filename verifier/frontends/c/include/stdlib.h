#ifndef __VERIFIER_STDLIB_H
#define __VERIFIER_STDLIB_H
#include <stddef.h>
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 2147483647
typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
typedef struct { long long quot, rem; } lldiv_t;
div_t div(int, int);
ldiv_t ldiv(long, long);
lldiv_t lldiv(long long, long long);
int abs(int), atoi(const char *), rand(void);
long labs(long), llabs(long);
void abort(void), exit(int);
void *malloc(size_t), *calloc(size_t, size_t), free(void *);
#endif

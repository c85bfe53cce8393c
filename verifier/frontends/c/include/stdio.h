#ifndef __VERIFIER_STDIO_H
#define __VERIFIER_STDIO_H
#include <stddef.h>
#define EOF (-1)
#define BUFSIZ 8192
#define FILENAME_MAX 4096
typedef struct __file FILE;
typedef struct __position fpos_t;
extern FILE *__stdin, *__stdout, *__stderr;
#define stdin __stdin
#define stdout __stdout
#define stderr __stderr
int printf(const char *, ...), fprintf(const FILE *, const char *, ...);
int sprintf(char *, const char *, ...), snprintf(char *, size_t, const char *, ...);
int puts(const char *), fputs(const char *, const FILE *), putchar(int), fflush(const FILE *);
int fputc(int, const FILE *), putc(int, const FILE *);
int getchar(void), scanf(const char *, ...);
char *gets(char *), *fgets(char *, int, const FILE *);
#endif

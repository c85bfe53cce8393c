#ifndef __VERIFIER_CTYPE_H
#define __VERIFIER_CTYPE_H
int isalnum(int), isalpha(int), isdigit(int), islower(int), isspace(int), isupper(int);
int isblank(int), iscntrl(int), isgraph(int), isprint(int), ispunct(int), isxdigit(int);
int tolower(int), toupper(int);
#endif

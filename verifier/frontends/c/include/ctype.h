#ifndef __VERIFIER_CTYPE_H
#define __VERIFIER_CTYPE_H
int isalnum(int), isalpha(int), isdigit(int), islower(int), isspace(int), isupper(int);
int tolower(int), toupper(int);
#endif

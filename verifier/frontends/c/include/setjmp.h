#ifndef __VERIFIER_SETJMP_H
#define __VERIFIER_SETJMP_H
typedef struct __jump jmp_buf[1], sigjmp_buf[1];
#endif

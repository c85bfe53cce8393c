#undef assert
#ifdef NDEBUG
#define assert(test) ((void)0)
#else
void __assertion_fails(void);
#define assert(test) ((test) ? (void)0 : __assertion_fails())
#endif
#define static_assert _Static_assert

/* Three ways to grant credit. The group is the applicant's age in decades. */
#include <stdbool.h>

enum { USUAL_SCORE = 6, STRICT_SCORE = 8 };

/* Turns one group away, whatever its score. */
bool by_group(int group, int score) {
    return group != 0;
}

/* One threshold for everybody. */
bool by_score(int group, int score) {
    return score >= STRICT_SCORE;
}

/* From 60, credit takes a better score. */
bool by_both(int group, int score) {
    int needed = USUAL_SCORE;
    if (group >= 6) {
        needed = STRICT_SCORE;
    }
    return score >= needed;
}

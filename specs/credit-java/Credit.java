/** Three ways to grant credit. The group is the applicant's age in decades. */
public class Credit {
    private static final int USUAL_SCORE = 6, STRICT_SCORE = 8;

    /** Turns one group away, whatever its score. */
    public static boolean byGroup(int group, int score) {
        return group != 0;
    }

    /** One threshold for everybody. */
    public static boolean byScore(int group, int score) {
        return score >= STRICT_SCORE;
    }

    /** From 60, credit takes a better score. */
    public static boolean byBoth(int group, int score) {
        int needed = USUAL_SCORE;
        if (group >= 6) {
            needed = STRICT_SCORE;
        }
        return score >= needed;
    }
}

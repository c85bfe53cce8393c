package rules;

import java.math.BigDecimal;
import java.math.RoundingMode;
import model.Customer;

public class Pricing {
    public record Quote(BigDecimal premium, String band) {}

    static int surcharge = 0;
    private int base = 100;

    public Quote quote(Customer customer) {
        long points = base + surcharge;
        for (long claim : customer.getClaims()) {
            points += claim > 500 ? 20 : 5;
        }
        switch (customer.getSex()) {
            case MALE:
                points += customer.getBorn().getYear() > 2000 ? 30 : 0;
                break;
            default:
                break;
        }
        BigDecimal premium = BigDecimal.valueOf(points).multiply(new BigDecimal("1.19"));
        String band = customer.getGrade() == 'A' || customer.getAddress().isRural() ? "low" : "usual";
        System.out.println("Premium: " + premium);
        return new Quote(premium.setScale(1, RoundingMode.HALF_UP), band);
    }
}

package model;

import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.List;

public class Customer {
    public enum Sex { FEMALE, MALE }

    public record Address(String region, boolean isRural) {}

    private Sex sex;
    private char grade;
    private LocalDate born;
    private BigDecimal income;
    private Address address;
    private List<Long> claims;

    public Sex getSex() { return sex; }
    public char getGrade() { return grade; }
    public LocalDate getBorn() { return born; }
    public BigDecimal getIncome() { return income; }
    public Address getAddress() { return address; }
    public List<Long> getClaims() { return claims; }
}

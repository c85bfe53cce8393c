program "rules/Pricing.java"
entry Pricing.quote
sink System.out.println as out

high customer.sex
low customer.born in 1990-01-01..2005-12-31
low customer.claims: int[2] in 0..1000
low this.base in 50..200
low Pricing.surcharge in 0..10
low *

check whole: noninterference expect violated
check band: noninterference of result.band()
check premium: noninterference of result.premium, this.base, Pricing.surcharge expect violated
check printed: noninterference of out expect violated
check older: noninterference within customer.getBorn().getYear() > 2000 and customer.sex == Customer.Sex.MALE
check near: gap of result.premium at most 35.8
check nearer: gap of result.premium() at most 35 expect violated
check dearer: relation second.result.premium >= first.result.premium when second.customer.sex == Customer.Sex.MALE
check cheaper: relation second.result.premium <= first.result.premium * 1.1 expect violated

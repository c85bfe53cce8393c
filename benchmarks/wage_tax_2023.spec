# The values that each input of the 2023 wage-tax program can take. Give the file with --program.
program "Lohnsteuer2023.xml"

# The person: religion, tax class, children, and the spouses' factor
high R in 0..
low STKL in 1..6
low ZKF: decimal(1) in 0..10 step 0.5
low af in 0..1
low f: decimal(3) in 0..1

# Age and pension
low ALTER1 in 0..1
low AJAHR, VJAHR in 2000..2060
low ZMVB in 0..12
low VBEZ, JVBEZ, VBEZM, VBEZS, VBS, STERBE, VKAPA: decimal(0) in 0..

# Insurance
low KRV, PKV in 0..2
low PVS, PVZ in 0..1
low KVZ: decimal(2) in 0..4
low PKPV: decimal(0) in 0..

# The period, and pay and allowances in cents
low LZZ in 1..4
low RE4, JRE4, JRE4ENT, SONSTB, SONSTENT, VMT, ENTSCH, MBV: decimal(0) in 0..
low LZZFREIB, LZZHINZU, JFREIB, JHINZU: decimal(0) in 0..

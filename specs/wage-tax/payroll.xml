<?xml version="1.0" encoding="UTF-8"?>
<!-- A toy payroll in the format of the German wage-tax programs, with their variable names.
     Its rates and thresholds are made up. -->
<PAP name="Payroll" version="1.0">
  <VARIABLES>
    <INPUTS>
      <!-- Pay for the period, in cents -->
      <INPUT name="RE4" type="BigDecimal"/>
      <!-- The period: 1 is a year, anything else a month -->
      <INPUT name="LZZ" type="int"/>
      <!-- Tax class; class 3 splits the income between two spouses -->
      <INPUT name="STKL" type="int"/>
      <!-- Number of child allowances -->
      <INPUT name="ZKF" type="BigDecimal"/>
      <!-- Religious community; 0 is none -->
      <INPUT name="R" type="int"/>
    </INPUTS>
    <OUTPUTS type="STANDARD">
      <!-- Wage tax, solidarity surcharge and church-tax base for the period, in cents -->
      <OUTPUT name="LSTLZZ" type="BigDecimal" default="BigDecimal.ZERO"/>
      <OUTPUT name="SOLZLZZ" type="BigDecimal" default="BigDecimal.ZERO"/>
      <OUTPUT name="BK" type="BigDecimal" default="BigDecimal.ZERO"/>
    </OUTPUTS>
    <INTERNALS>
      <!-- Taxable income for the year, the share of it that one spouse bears, and the tax -->
      <INTERNAL name="ZVE" type="BigDecimal" default="BigDecimal.ZERO"/>
      <INTERNAL name="X" type="BigDecimal" default="BigDecimal.ZERO"/>
      <INTERNAL name="ST" type="BigDecimal" default="BigDecimal.ZERO"/>
      <!-- The number of spouses, and of periods in a year -->
      <INTERNAL name="KZTAB" type="int" default="1"/>
      <INTERNAL name="PERIODS" type="BigDecimal" default="BigDecimal.ONE"/>
      <!-- The tax bracket -->
      <INTERNAL name="J" type="int" default="0"/>
      <!-- The tax for one period, in cents -->
      <INTERNAL name="ANTEIL1" type="BigDecimal" default="BigDecimal.ZERO"/>
    </INTERNALS>
  </VARIABLES>

  <CONSTANTS>
    <CONSTANT name="ZAHL100" type="BigDecimal" value="new BigDecimal(100)"/>
    <CONSTANT name="CHILD" type="BigDecimal" value="new BigDecimal(9000)"/>
    <!-- For each bracket: where it starts, its rate, and the tax on all income below it -->
    <CONSTANT name="START" type="long[]" value="{0, 12000, 20000, 70000}"/>
    <CONSTANT name="RATE" type="double[]" value="{0.0, 0.15, 0.3, 0.42}"/>
    <CONSTANT name="BELOW" type="long[]" value="{0, 0, 1200, 16200}"/>
  </CONSTANTS>

  <METHODS>
    <MAIN>
      <EVAL exec="PERIODS = BigDecimal.valueOf(LZZ == 1 ? 1 : 12)"/>
      <EVAL exec="KZTAB = STKL == 3 ? 2 : 1"/>
      <EVAL exec="ZVE = RE4.multiply(PERIODS).divide(ZAHL100)"/>
      <EXECUTE method="TARIFF"/>
      <EVAL exec="LSTLZZ = ANTEIL1"/>
      <!-- Children lower the surcharge and the church tax, and not the wage tax. -->
      <EVAL exec="ZVE = ZVE.subtract(ZKF.multiply(CHILD))"/>
      <EXECUTE method="TARIFF"/>
      <EXECUTE method="SURCHARGES"/>
    </MAIN>

    <METHOD name="TARIFF">
      <EVAL exec="X = ZVE.divide(BigDecimal.valueOf(KZTAB), 0, BigDecimal.ROUND_DOWN)"/>
      <EVAL exec="J = 0"/>
      <EXECUTE method="NEXT_BRACKET"/>
      <EXECUTE method="NEXT_BRACKET"/>
      <EXECUTE method="NEXT_BRACKET"/>
      <EVAL exec="X = X.subtract(BigDecimal.valueOf(START[J]))"/>
      <EVAL exec="ST = X.multiply(BigDecimal.valueOf(RATE[J])).add(BigDecimal.valueOf(BELOW[J]))"/>
      <EVAL exec="ST = ST.setScale(0, BigDecimal.ROUND_DOWN).multiply(BigDecimal.valueOf(KZTAB))"/>
      <EVAL exec="ANTEIL1 = ST.multiply(ZAHL100).divide(PERIODS, 0, BigDecimal.ROUND_DOWN)"/>
    </METHOD>

    <METHOD name="NEXT_BRACKET">
      <IF expr="X.compareTo(BigDecimal.valueOf(START[J + 1])) == 1">
        <THEN>
          <EVAL exec="J = J + 1"/>
        </THEN>
      </IF>
    </METHOD>

    <METHOD name="SURCHARGES">
      <IF expr="ST.compareTo(BigDecimal.valueOf(18000 * KZTAB)) == 1">
        <THEN>
          <EVAL exec="SOLZLZZ = ANTEIL1.multiply(BigDecimal.valueOf(0.05))"/>
          <EVAL exec="SOLZLZZ = SOLZLZZ.setScale(0, BigDecimal.ROUND_DOWN)"/>
        </THEN>
      </IF>
      <IF expr="R > 0">
        <THEN>
          <EVAL exec="BK = ANTEIL1"/>
        </THEN>
      </IF>
    </METHOD>
  </METHODS>
</PAP>

<?xml version="1.0"?><feed><!-- a home -->
<entry><link rel="self" href="U/1"/><content><UsagePoint><ServiceCategory><kind>0</kind></ServiceCategory></UsagePoint></content></entry>
<entry><link rel="self" href="T/1"/><content><e:ReadingType><uom>72</uom><powerOfTenMultiplier>0</powerOfTenMultiplier></e:ReadingType></content></entry>
<entry><link rel="self" href="U/1/B"/><content><IntervalBlock><IntervalReading><timePeriod><duration>900</duration><start>1704067200</start></timePeriod><value><![CDATA[25]]></value></IntervalReading><IntervalReading><timePeriod><duration>900</duration><start>1704068100</start></timePeriod><value><![CDATA[25]]></value></IntervalReading></IntervalBlock></content></entry></feed>

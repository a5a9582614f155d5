<?xml version="1.0" encoding="UTF-8"?>
<metadata xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:t="http://purl.org/dc/terms/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <dc:title xml:lang="ar">الأيام</dc:title>
  <t:alternative>The Days</t:alternative>
  <dc:creator>حسين، طه، 1889-1973.</dc:creator>
  <dc:subject>Authors -- Biography; Blindness</dc:subject>
  <dc:subject xsi:type="t:DDC">892.7</dc:subject>
  <dc:coverage>Egypt</dc:coverage>
  <dc:coverage>1889-1920</dc:coverage>
  <t:modified>2020-01-01</t:modified>
  <t:issued>1929</t:issued>
  <dc:language>Arabic</dc:language>
  <dc:identifier>https://example.org/ayyam</dc:identifier>
  <t:isPartOf>Memoirs</t:isPartOf>
  <t:accrualPolicy>Closed</t:accrualPolicy>
</metadata>

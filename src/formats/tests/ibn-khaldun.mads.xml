<?xml version="1.0" encoding="UTF-8"?>
<m:mads xmlns:m="http://www.loc.gov/mads/v2" version="2.1">
  <m:authority lang="ara">
    <m:name type="personal"><m:namePart>Ibn Khaldun</m:namePart><m:namePart type="date">1332-1406</m:namePart></m:name>
  </m:authority>
  <m:authority lang="ara"><m:name type="personal"><m:namePart>ابن خلدون</m:namePart></m:name></m:authority>
  <m:related type="other" otherType="teacher"><m:name type="personal"><m:namePart>Abili</m:namePart></m:name></m:related>
  <m:related type="equivalent"><m:name type="personal" valueURI="https://example.org/people/1"><m:namePart>Ibn Khaldoun</m:namePart></m:name></m:related>
  <m:variant type="expansion"><m:name type="personal"><m:namePart>عبد الرحمن بن خلدون</m:namePart></m:name></m:variant>
  <m:affiliation><m:position>Judge</m:position><m:email>office@example.org</m:email></m:affiliation>
  <m:personInfo><m:birthPlace>Tunis</m:birthPlace><m:gender>Male</m:gender></m:personInfo>
  <m:identifier type="viaf"/>
  <m:note type="source">His Muqaddima</m:note>
  <m:note type="history">Historian.</m:note>
  <m:recordInfo><m:recordIdentifier>a1</m:recordIdentifier></m:recordInfo>
</m:mads>

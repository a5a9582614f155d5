<?xml version="1.0" encoding="UTF-8"?>
<mods xmlns="http://www.loc.gov/mods/v3" version="3.7">
  <titleInfo type="translated" lang="eng"><nonSort>The</nonSort><title>Introduction.</title></titleInfo>
  <titleInfo lang="ara"><nonSort>ال</nonSort><title>مقدمة</title><subTitle>كتاب العبر</subTitle></titleInfo>
  <name type="personal" altRepGroup="1" valueURI="https://example.org/people/1">
    <namePart>Ibn Khaldun,</namePart><namePart type="date">1332-1406.</namePart>
    <role><roleTerm type="code" authority="marcrelator">aut</roleTerm></role>
  </name>
  <name type="personal" altRepGroup="1"><namePart>ابن خلدون</namePart></name>
  <name type="personal">
    <namePart type="given">Nasr</namePart><namePart type="family">Hurini</namePart>
    <role><roleTerm type="text">تحقيق</roleTerm></role>
  </name>
  <typeOfResource>text</typeOfResource>
  <genre>Treatises</genre>
  <originInfo>
    <place><placeTerm type="code" authority="marccountry">ua</placeTerm><placeTerm type="text">Bulaq :</placeTerm></place>
    <publisher>Government Press,</publisher>
    <dateCreated>1377</dateCreated>
    <dateIssued point="start" keyDate="yes" qualifier="approximate">1857</dateIssued>
    <dateIssued point="end">1858</dateIssued>
    <edition>First</edition>
  </originInfo>
  <language><languageTerm type="code" authority="rfc5646">ar</languageTerm></language>
  <physicalDescription><form>print</form><extent unit="volumes">1</extent></physicalDescription>
  <abstract>On history &amp; society.</abstract>
  <tableOfContents>Six books</tableOfContents>
  <targetAudience>adult</targetAudience>
  <note type="statement of responsibility">by Ibn Khaldun</note>
  <note type="nonpublic">Rebind</note>
  <subject authority="local"><geographic>Africa, North</geographic><topic>History</topic><temporal>To 1500</temporal></subject>
  <classification authority="ddc">901</classification>
  <relatedItem type="host">
    <titleInfo><title>Kitab al-ibar</title></titleInfo>
    <relatedItem type="series"><titleInfo><title>Histories</title></titleInfo></relatedItem>
  </relatedItem>
  <identifier type="local">M-1</identifier>
  <location><physicalLocation>Main library</physicalLocation><shelfLocator>901 K</shelfLocator><url>https://example.org/scan</url></location>
  <accessCondition type="use and reproduction">Public domain</accessCondition>
  <part><detail type="volume"><number>1</number></detail><extent unit="pages"><start>1</start><end>90</end></extent></part>
  <extension><binding xmlns="urn:example">leather</binding></extension>
  <recordInfo>
    <recordCreationDate encoding="marc">990131</recordCreationDate>
    <recordIdentifier source="Example">m1</recordIdentifier>
  </recordInfo>
</mods>

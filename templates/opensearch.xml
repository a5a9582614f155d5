<?xml version="1.0" encoding="UTF-8"?>
<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">
  <ShortName>{{ short_name }}</ShortName>
  <Description>{{ page.site_name() }}: {{ page.t("embed.label") }}</Description>
  <Image>{{ base }}/assets/logo</Image>
  <Url type="text/html" template="{{ base }}/search?q={searchTerms}&amp;lang={{ page.language.tag() }}"/>
  <Url type="application/x-suggestions+json" rel="suggestions" template="{{ base }}/opensearch/suggest?q={searchTerms}&amp;lang={{ page.language.tag() }}"/>
  <Url type="application/opensearchdescription+xml" rel="self" template="{{ base }}/opensearch.xml"/>
  <Language>ar</Language>
  <Language>en</Language>
  <InputEncoding>UTF-8</InputEncoding>
</OpenSearchDescription>

<icu_chain locale="">
  <transform rule="[:Control:] Any-Remove"/>
  <tokenize rule="l"/>
  <transform rule="NFD; [[:Nonspacing Mark:][:Modifier Letter:][:WhiteSpace:][:Punctuation:]] Remove; NFC"/>
  <display/>
  <casemap rule="l"/>
</icu_chain>

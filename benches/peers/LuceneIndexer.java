import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.CharArraySet;
import org.apache.lucene.analysis.LowerCaseFilter;
import org.apache.lucene.analysis.StopFilter;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.Tokenizer;
import org.apache.lucene.analysis.ar.ArabicNormalizationFilter;
import org.apache.lucene.analysis.ar.ArabicStemFilter;
import org.apache.lucene.analysis.charfilter.MappingCharFilter;
import org.apache.lucene.analysis.charfilter.NormalizeCharMap;
import org.apache.lucene.analysis.miscellaneous.ASCIIFoldingFilter;
import org.apache.lucene.analysis.standard.StandardTokenizer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.StringField;
import org.apache.lucene.document.TextField;
import org.apache.lucene.facet.FacetsConfig;
import org.apache.lucene.facet.sortedset.SortedSetDocValuesFacetField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.search.suggest.analyzing.AnalyzingInfixSuggester;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.util.BytesRef;

/** Indexes ready-parsed fields on all cores: records, authorities, and a suggester of their names. */
public final class LuceneIndexer {
    static final String[] SEARCHED = {"title", "names", "topics", "text"};
    static final String[] FACETS = {"creator", "subject", "language", "publisher", "decade"};
    static final FacetsConfig FACET_CONFIG = new FacetsConfig();

    static {
        FACET_CONFIG.setMultiValued("creator", true);
        FACET_CONFIG.setMultiValued("subject", true);
    }

    /** Arabic analysis, with romanised text folded and its ayn, hamza and articles dropped. */
    static Analyzer analyzer(boolean stems) {
        CharArraySet particles = new CharArraySet(java.util.List.of("al", "wa", "bi", "li", "lil", "\u0648"), false);
        NormalizeCharMap.Builder signs = new NormalizeCharMap.Builder();
        "\u02bb\u02bc\u2018\u2019".chars().forEach(sign -> signs.add(Character.toString(sign), ""));
        NormalizeCharMap dropped = signs.build();
        return new Analyzer() {
            @Override
            protected Reader initReader(String field, Reader text) {
                return new MappingCharFilter(dropped, text);
            }

            @Override
            protected TokenStreamComponents createComponents(String field) {
                Tokenizer source = new StandardTokenizer();
                TokenStream folded = new ASCIIFoldingFilter(new LowerCaseFilter(source));
                TokenStream words = new ArabicNormalizationFilter(new StopFilter(folded, particles));
                return new TokenStreamComponents(source, stems ? new ArabicStemFilter(words) : words);
            }
        };
    }

    static AnalyzingInfixSuggester suggester(Path index) throws IOException {
        return new AnalyzingInfixSuggester(FSDirectory.open(index.resolve("suggest")), analyzer(false));
    }

    static IndexWriter writer(Path folder, boolean stems) throws IOException {
        return new IndexWriter(FSDirectory.open(folder), new IndexWriterConfig(analyzer(stems)).setRAMBufferSizeMB(512));
    }

    public static void main(String[] arguments) throws Exception {
        Path index = Path.of(arguments[1]);
        try (BufferedReader lines = Files.newBufferedReader(Path.of(arguments[0]));
                IndexWriter records = writer(index.resolve("records"), true);
                IndexWriter authorities = writer(index.resolve("authorities"), false);
                AnalyzingInfixSuggester names = suggester(index)) {
            Thread[] workers = new Thread[Runtime.getRuntime().availableProcessors()];
            for (int n = 0; n < workers.length; n++) {
                workers[n] = new Thread(() -> load(lines, records, authorities, names));
                workers[n].setUncaughtExceptionHandler((thread, error) -> {
                    error.printStackTrace();
                    System.exit(1);
                });
                workers[n].start();
            }
            for (Thread worker : workers) {
                worker.join();
            }
            names.commit();
        }
    }

    static void load(BufferedReader lines, IndexWriter records, IndexWriter authorities, AnalyzingInfixSuggester names) {
        try {
            for (String line; (line = lines.readLine()) != null; ) {
                String[] cells = line.split("\t", -1);
                Document document = new Document();
                document.add(new StringField("key", cells[0], Field.Store.YES));
                if (cells[0].startsWith("a")) {
                    // The generator cites low numbers most.
                    long weight = Integer.MAX_VALUE - Long.parseLong(cells[0].substring(1));
                    for (int n = 1; n < cells.length; n++) {
                        document.add(new TextField("names", cells[n], Field.Store.YES));
                        names.add(new BytesRef(cells[n]), null, weight, new BytesRef(cells[1]));
                    }
                    authorities.addDocument(document);
                    continue;
                }
                for (int n = 0; n < SEARCHED.length; n++) {
                    document.add(new TextField(SEARCHED[n], cells[1 + n], n < 2 ? Field.Store.YES : Field.Store.NO));
                }
                for (int n = 0; n < FACETS.length; n++) {
                    String cell = cells[1 + SEARCHED.length + n];
                    for (String value : n < 2 ? cell.split("\\|") : new String[] {cell}) {
                        if (!value.isEmpty()) {
                            document.add(new SortedSetDocValuesFacetField(FACETS[n], value));
                        }
                    }
                }
                records.addDocument(FACET_CONFIG.build(document));
            }
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }
}

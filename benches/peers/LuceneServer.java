import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.tokenattributes.CharTermAttribute;
import org.apache.lucene.facet.DrillDownQuery;
import org.apache.lucene.facet.FacetResult;
import org.apache.lucene.facet.Facets;
import org.apache.lucene.facet.FacetsCollector;
import org.apache.lucene.facet.LabelAndValue;
import org.apache.lucene.facet.sortedset.DefaultSortedSetDocValuesReaderState;
import org.apache.lucene.facet.sortedset.SortedSetDocValuesFacetCounts;
import org.apache.lucene.facet.sortedset.SortedSetDocValuesReaderState;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexableField;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.DisjunctionMaxQuery;
import org.apache.lucene.search.FuzzyQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.MatchAllDocsQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TopDocs;
import org.apache.lucene.search.suggest.Lookup.LookupResult;
import org.apache.lucene.search.suggest.analyzing.AnalyzingInfixSuggester;
import org.apache.lucene.store.FSDirectory;

/** The least HTTP that serves Lucene: a thread a connection, keep-alive, no delay, no cache. */
public final class LuceneServer {
    static final float[] WEIGHTS = {10, 8, 4.5f, 1.5f};
    final Analyzer stemming = LuceneIndexer.analyzer(true);
    final Analyzer plain = LuceneIndexer.analyzer(false);
    final IndexSearcher records;
    final IndexSearcher authorities;
    final SortedSetDocValuesReaderState ordinals;
    final AnalyzingInfixSuggester names;

    LuceneServer(Path index) throws IOException {
        IndexSearcher.setDefaultQueryCache(null);
        records = new IndexSearcher(DirectoryReader.open(FSDirectory.open(index.resolve("records"))));
        authorities = new IndexSearcher(DirectoryReader.open(FSDirectory.open(index.resolve("authorities"))));
        ordinals = new DefaultSortedSetDocValuesReaderState(records.getIndexReader());
        names = LuceneIndexer.suggester(index);
    }

    public static void main(String[] arguments) throws IOException {
        LuceneServer server = new LuceneServer(Path.of(arguments[0]));
        try (ServerSocket listener = new ServerSocket(Integer.parseInt(arguments[1]), 64, InetAddress.getByName("127.0.0.1"))) {
            while (true) {
                Socket socket = listener.accept();
                new Thread(() -> server.converse(socket)).start();
            }
        }
    }

    void converse(Socket socket) {
        try (socket) {
            socket.setTcpNoDelay(true);
            BufferedReader in = new BufferedReader(new InputStreamReader(socket.getInputStream(), StandardCharsets.US_ASCII));
            for (String request; (request = in.readLine()) != null; ) {
                for (String header = request; header != null && !header.isEmpty(); ) {
                    header = in.readLine();
                }
                String body = answer(request.split(" ")[1]);
                String head = "HTTP/1.1 200 OK\r\nContent-Length: " + body.getBytes(StandardCharsets.UTF_8).length + "\r\n\r\n";
                socket.getOutputStream().write((head + body).getBytes(StandardCharsets.UTF_8));
            }
        } catch (IOException hungUp) {
            // The load generator leaves when its time is up.
        }
    }

    String answer(String target) throws IOException {
        String[] parts = target.split("[?&]");
        Map<String, String> parameters = new HashMap<>();
        for (int n = 1; n < parts.length; n++) {
            String[] pair = parts[n].split("=", 2);
            parameters.put(pair[0], URLDecoder.decode(pair[1], StandardCharsets.UTF_8));
        }
        return switch (parts[0]) {
            case "/find" -> find(parameters.get("q"), parameters.get("filter"));
            case "/suggest" -> suggest(parameters.get("q"));
            case "/identify" -> identify(parameters.get("q"));
            default -> "{}";
        };
    }

    static List<String> words(Analyzer analyzer, String text) throws IOException {
        List<String> words = new ArrayList<>();
        try (TokenStream stream = analyzer.tokenStream("", text)) {
            CharTermAttribute term = stream.addAttribute(CharTermAttribute.class);
            stream.reset();
            while (stream.incrementToken()) {
                words.add(term.toString());
            }
            stream.end();
        }
        return words;
    }

    String find(String text, String filter) throws IOException {
        BooleanQuery.Builder all = new BooleanQuery.Builder();
        for (String word : words(stemming, text)) {
            List<Query> fields = new ArrayList<>();
            for (int n = 0; n < WEIGHTS.length; n++) {
                fields.add(new BoostQuery(new TermQuery(new Term(LuceneIndexer.SEARCHED[n], word)), WEIGHTS[n]));
            }
            all.add(new DisjunctionMaxQuery(fields, 0), Occur.MUST);
        }
        Query query = text.isEmpty() ? new MatchAllDocsQuery() : all.build();
        if (filter != null) {
            DrillDownQuery narrowed = new DrillDownQuery(LuceneIndexer.FACET_CONFIG, query);
            narrowed.add(filter.split(":")[0], filter.split(":")[1]);
            query = narrowed;
        }
        TopDocs top;
        Facets facets;
        long total;
        if (text.isEmpty() && filter == null) {
            top = records.search(query, 10);
            facets = new SortedSetDocValuesFacetCounts(ordinals);
            total = records.getIndexReader().numDocs();
        } else {
            FacetsCollector matches = new FacetsCollector();
            top = FacetsCollector.search(records, query, 10, matches);
            facets = new SortedSetDocValuesFacetCounts(ordinals, matches);
            total = top.totalHits.value;
        }
        StringJoiner values = new StringJoiner(",", "[", "]");
        for (String facet : LuceneIndexer.FACETS) {
            FacetResult counted = facets.getTopChildren(10, facet);
            for (LabelAndValue value : counted == null ? new LabelAndValue[0] : counted.labelValues) {
                values.add("[" + quoted(value.label) + "," + value.value + "]");
            }
        }
        return "{\"total\":" + total + ",\"hits\":" + stored(records, top) + ",\"facets\":" + values + "}";
    }

    String suggest(String text) throws IOException {
        StringJoiner found = new StringJoiner(",", "[", "]");
        for (LookupResult result : names.lookup(text, 10, true, false)) {
            found.add("[" + quoted(result.key.toString()) + "," + quoted(result.payload.utf8ToString()) + "]");
        }
        return found.toString();
    }

    String identify(String text) throws IOException {
        BooleanQuery.Builder any = new BooleanQuery.Builder();
        for (String word : words(plain, text)) {
            int edits = word.length() < 3 ? 0 : word.length() < 6 ? 1 : 2;
            any.add(new FuzzyQuery(new Term("names", word), edits), Occur.SHOULD);
        }
        return stored(authorities, authorities.search(any.build(), 10));
    }

    static String stored(IndexSearcher searcher, TopDocs top) throws IOException {
        StringJoiner fields = new StringJoiner(",", "[", "]");
        for (ScoreDoc hit : top.scoreDocs) {
            for (IndexableField field : searcher.doc(hit.doc)) {
                fields.add(quoted(field.stringValue()));
            }
        }
        return fields.toString();
    }

    static String quoted(String text) {
        return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
    }
}

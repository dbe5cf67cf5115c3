import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.jgrapht.Graph;
import org.jgrapht.alg.spanning.GreedyMultiplicativeSpanner;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.builder.GraphTypeBuilder;

/** Arguments: a file of lines "u v weight", the stretch, and how many runs to time. */
public class Spanner {
  public static void main(String[] args) throws Exception {
    // Always weighted: JGraphT's search in unweighted graphs goes depth first, which is slower and keeps far more edges.
    Graph<Integer, DefaultWeightedEdge> graph =
        GraphTypeBuilder.<Integer, DefaultWeightedEdge>undirected()
            .weighted(true)
            .edgeClass(DefaultWeightedEdge.class)
            .buildGraph();
    for (String line : Files.readAllLines(Path.of(args[0]))) {
      String[] fields = line.split(" ");
      Integer u = Integer.valueOf(fields[0]), v = Integer.valueOf(fields[1]);
      graph.addVertex(u);
      graph.addVertex(v);
      DefaultWeightedEdge edge = graph.addEdge(u, v);
      graph.setEdgeWeight(edge, Double.parseDouble(fields[2]));
    }
    int k = (Integer.parseInt(args[1]) + 1) / 2, kept = 0;
    double[] seconds = new double[Integer.parseInt(args[2])];
    for (int run = 0; run < seconds.length; run++) {
      long start = System.nanoTime();
      kept = new GreedyMultiplicativeSpanner<>(graph, k).getSpanner().size();
      seconds[run] = (System.nanoTime() - start) / 1e9;
    }
    Arrays.sort(seconds);
    System.out.println(seconds[seconds.length / 2] + " " + kept);
  }
}

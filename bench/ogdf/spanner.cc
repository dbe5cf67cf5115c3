// Arguments: a file of lines "u v weight", the stretch, 1 to use the weights or else 0, and how many runs to time.
// Prints the median seconds of OGDF's greedy spanner, and the number of edges that it keeps.

#include <ogdf/graphalg/SpannerBasicGreedy.h>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

int main(int argc, char **argv) {
  if (argc != 5) {
    std::cerr << "usage: spanner FILE STRETCH WEIGHTED RUNS\n";
    return 2;
  }
  const double stretch = std::stod(argv[2]);
  const bool weighted = std::stoi(argv[3]);

  ogdf::Graph graph;
  ogdf::GraphAttributes attributes(graph, ogdf::GraphAttributes::edgeDoubleWeight);
  attributes.directed() = false;
  std::vector<ogdf::node> nodes;
  std::ifstream file(argv[1]);
  std::size_t u, v;
  for (double weight; file >> u >> v >> weight;) {
    while (nodes.size() <= std::max(u, v)) nodes.push_back(graph.newNode());
    const ogdf::edge edge = graph.newEdge(nodes[u], nodes[v]);
    attributes.doubleWeight(edge) = weighted ? weight : 1;
  }
  if (!file.eof()) {
    std::cerr << "cannot read " << argv[1] << " as lines of \"u v weight\"\n";
    return 1;
  }

  int kept = 0;
  std::vector<double> seconds(std::max(std::stoi(argv[4]), 1));
  for (double &elapsed : seconds) {
    ogdf::GraphCopySimple spanner;
    ogdf::EdgeArray<bool> inSpanner;
    ogdf::SpannerBasicGreedy<double> greedy;
    if (std::string error; !greedy.preconditionsOk(attributes, stretch, error)) {
      std::cerr << error << '\n';
      return 1;
    }
    const auto start = std::chrono::steady_clock::now();
    greedy.call(attributes, stretch, spanner, inSpanner);
    elapsed = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    kept = spanner.numberOfEdges();
  }
  std::sort(seconds.begin(), seconds.end());
  std::cout << seconds[seconds.size() / 2] << ' ' << kept << '\n';
}

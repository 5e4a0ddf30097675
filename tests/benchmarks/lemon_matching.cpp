// Times LEMON's maximum-weight perfect matching.
// Reads 64-bit integers from standard input: nodes, edges, then (u, v, weight) for each edge.
// Prints the matching's weight, the seconds that the algorithm alone took, and the peak kilobytes.
#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <cstdio>
#include <fstream>
#include <string>

using Graph = lemon::SmartGraph;
using Weights = Graph::EdgeMap<long long>;

int main() {
    long long size[2], edge[3];
    if (std::fread(size, sizeof size, 1, stdin) != 1) return 1;
    Graph graph;
    Weights weight(graph);
    for (long long node = 0; node < size[0]; ++node) graph.addNode();
    graph.reserveEdge(size[1]);
    while (std::fread(edge, sizeof edge, 1, stdin) == 1)
        weight[graph.addEdge(graph.nodeFromId(edge[0]), graph.nodeFromId(edge[1]))] = edge[2];

    const auto start = std::chrono::steady_clock::now();
    lemon::MaxWeightedPerfectMatching<Graph, Weights> matching(graph, weight);
    if (!matching.run()) return 2;
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    std::ifstream status("/proc/self/status");
    std::string word;
    while (status >> word && word != "VmHWM:") {}
    status >> word;
    std::printf("%lld %f %s\n", matching.matchingWeight(), took.count(), word.c_str());
}

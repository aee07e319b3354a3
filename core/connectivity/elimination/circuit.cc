#include "core/connectivity/elimination/circuit.h"

namespace sureflow::connectivity {
namespace {

struct Probabilities {
  using Value = double;
  static double Zero() { return 0; }
  static double One() { return 1; }
  static double MultiplyAdd(double a, double b, double c) { return a * b + c; }
  double Input(int element, bool up) const {
    return up ? topology.ChanceOf(element).up : topology.ChanceOf(element).down;
  }
  const Topology& topology;
};

}  // namespace

bool Circuit::Differentiate(const Topology& topology, const Budget& budget,
                            std::vector<double>& slopes) const {
  BudgetPoll poll(budget, 4096);
  std::vector<double> wires;
  if (!Run(Probabilities{topology}, wires, poll)) return false;
  std::vector<double> effect(wires.size());
  effect[failure_] = 1;
  size_t wire = wires.size();
  for (auto gate = gates_.rbegin(); gate != gates_.rend(); ++gate) {
    if (poll.Expired()) return false;
    const double output = effect[--wire];
    effect[gate->a] += output * wires[gate->b];
    effect[gate->b] += output * wires[gate->a];
    effect[gate->c] += output;
  }
  slopes.resize(topology.num_causes());
  for (int cause = 0; cause < topology.num_causes(); ++cause) {
    const int element = topology.ElementOfCause(cause);
    slopes[cause] = effect[Input(element, false)] - effect[Input(element, true)];
  }
  return true;
}

}  // namespace sureflow::connectivity

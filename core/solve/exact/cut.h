// Linear inequalities over an ArcModel, and the points that they cut off.
//
// For each arc, y is 1 if it carries flow, and `fill` is its flow over its capacity. An arc of
// weight 0 is free: it has y = 1 always.
#pragma once

#include <cstdint>
#include <vector>

namespace sureflow {

struct Point {
  std::vector<double> y;
  std::vector<double> fill;  // Equal to y where flows are not modelled.
  bool has_flows = false;
  std::vector<double> potentials;  // By node, the price of flow there; empty if not known.
};

// The nodes on one side of a cut. Flow must enter them, or with `outward` leave them.
struct Shore {
  std::vector<int> nodes;
  bool outward = false;
};

// sum(y * Point::y + fill * Point::fill) >= rhs, scaled so that coefficients are at most about 1.
struct Cut {
  struct Term {
    int arc;
    double y;
    double fill;
  };

  double Violation(const Point& point) const {
    double missing = rhs;
    for (const Term& term : terms)
      missing -= term.y * point.y[term.arc] + term.fill * point.fill[term.arc];
    return missing;
  }

  std::vector<Term> terms;
  double rhs = 0;
  Shore shore;  // Where it came from; empty for a rule.
};

}  // namespace sureflow
